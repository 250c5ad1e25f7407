"""The line and what feeds it. All fractions are in nmol/mol."""

from typing import Any

from pydantic import Field

from mock_hardware.mistakes import MistakeKind
from mock_hardware.model.device import Device, Setup, Truth, lagged
from mock_hardware.model.world import World

GASES = ("no", "no2", "o3", "so2", "co")
#: From nmol/mol to the unit that people use for each gas.
USUAL = {"no": 1.0, "no2": 1.0, "nox": 1.0, "o3": 1.0, "so2": 1.0, "co": 1e-3}
#: CO is measured at about twenty times the level of the other gases.
CO_SCALE = 20.0
#: Indoors, in a town.
ROOM_AIR = {"no": 6.0, "no2": 18.0, "o3": 12.0, "so2": 0.8, "co": 250.0}

_NO_OZONE = {"no_ozone": MistakeKind("its ozone does not reach the line, though it shows some")}
_MISTAKES = {
    "empty_cylinder": MistakeKind("nitrogen flows in place of each cylinder's gas"),
    "wrong_cylinder_value": MistakeKind(
        "the cylinders do not hold what the bench file says", "their error in per cent", -50.0
    ),
    "crossed_cylinders": MistakeKind("the line of each cylinder leads to the next one's inlet"),
    "dirty_zero_air": MistakeKind(
        "the scrubber is spent", "nmol/mol of each gas, and twenty times as much CO", 25.0
    ),
    "line_not_connected": MistakeKind("its outlet is off the line, which fills with room air"),
    **_NO_OZONE,
}


class SourceTruth(Truth):
    #: Of what the cylinders really hold, against their certificates.
    cylinder_error_percent: float = 0.0
    #: The time constant with which the line takes on a new mixture.
    flush_s: float = Field(120.0, gt=0)
    #: What the walls take between the first port and the last.
    line_loss_percent: float = Field(0.2, ge=0, le=100)


def planted(device: Device, kind: str) -> float:
    """The value of a mistake, and 0 without it."""
    return (device.mistakes[kind].value or 0.0) if kind in device.mistakes else 0.0


class Manifold(Device):
    """A source and its line. In its state, `line` is the gas at the first port."""

    TRUTH = SourceTruth
    MISTAKES = _MISTAKES

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.state |= {"line": {}, "making": None}

    def fed(self) -> dict[str, float] | None:
        """What enters the mixing chamber, if anything flows."""
        if (making := self.state["making"]) is None:
            return None
        return {gas: x * (1 if gas == "o3" else self.cylinder_gain) for gas, x in making.items()}

    @property
    def cylinder_gain(self) -> float:
        if "empty_cylinder" in self.mistakes:
            return 0.0
        wrong = 1 + planted(self, "wrong_cylinder_value") / 100
        return float(1 + self.truth.cylinder_error_percent / 100) * wrong

    def advance(self, seconds: float) -> None:
        fed, line = self.fed(), self.state["line"]
        if not (fed or line or self.mistakes):
            return
        gas = self._mixed(fed)
        line = {g: lagged(line.get(g, 0.0), x, seconds, self.truth.flush_s) for g, x in gas.items()}
        self.state["line"] = {g: x for g, x in line.items() if x > 1e-6}

    def _mixed(self, fed: dict[str, float] | None) -> dict[str, float]:
        """What reaches the line."""
        if "line_not_connected" in self.mistakes:
            return ROOM_AIR
        gas = dict.fromkeys(GASES, 0.0) | (fed or {})
        if "crossed_cylinders" in self.mistakes:
            gas |= self._crossed(gas)
        if "no_ozone" in self.mistakes:
            gas["o3"] = 0.0
        titrated = min(gas["no"], gas["o3"])  # NO + O3 → NO2 + O2
        gas |= {"no": gas["no"] - titrated, "o3": gas["o3"] - titrated, "no2": titrated}
        dirt = 0.0 if fed is None else planted(self, "dirty_zero_air")
        return {g: x + dirt * (CO_SCALE if g == "co" else 1) for g, x in gas.items()}

    def _crossed(self, gas: dict[str, float]) -> dict[str, float]:
        """Each cylinder's gas, at the dilution that was meant for the one before it."""
        held = {c["gas"].lower(): c["value"] for c in self.options.get("cylinders", {}).values()}
        names = list(held := held or {"no": 1.0, "so2": 1.0, "co": CO_SCALE})
        pairs = zip(names, names[1:] + names[:1], strict=True)
        return {other: gas[meant] / held[meant] * held[other] for meant, other in pairs}

    def at(self, position: float) -> dict[str, float]:
        """The gas at a port, from 0 at the first to 1 at the last."""
        left = 1 - position * self.truth.line_loss_percent / 100
        return {gas: self.state["line"].get(gas, 0.0) * left for gas in GASES}

    def reboot(self) -> None:
        self.state["making"] = None

    def sense(self) -> dict[str, float]:
        wobble = 1 + 5e-4 * self.noise.normal(self.world.time)
        return {gas: x * wobble for gas, x in (self.state["making"] or {}).items()}


class TargetSource(Manifold):
    """Set by a target for each gas and a switch: by a person, or as the bench file describes."""

    @property
    def is_warming_up(self) -> bool:
        """Standby shows in its status, like a monitor's warm-up."""
        return self.state["making"] is None

    def sense(self) -> dict[str, float]:
        made = super().sense()
        return {f"dosed_{gas}": made.get(gas, 0.0) * USUAL[gas] for gas in GASES}

    def set_by_hand(self, setting: str, value: float, over: float = 0.0) -> None:
        self.state[setting] = value
        targets = {gas: self.state.get(f"target_{gas}", 0.0) / USUAL[gas] for gas in GASES}
        is_on = self.state.get("gas_output")
        self.state["making"] = {gas: x for gas, x in targets.items() if x} if is_on else None


class Dilution(Manifold):
    """Fed by what its controllers and its ozone source really deliver."""

    def fed(self) -> dict[str, float] | None:
        options, devices = self.options, self.world.devices
        if devices[options["diluent"]].state["flow"] < 1e-6:
            return None
        flows = {name: devices[name].state["flow"] for name in options["controllers"]}
        total, amounts = sum(flows.values()), dict.fromkeys(GASES, 0.0)
        for cylinder in options["cylinders"].values():
            flow = sum(flows[name] for name in cylinder["through"])
            amounts[cylinder["gas"].lower()] += flow * cylinder["value"] * self.cylinder_gain
        if ozone := options["ozone"]:
            generator = devices[ozone["role"]]
            assert isinstance(generator, OzoneGenerator)
            total += ozone["flow"]
            amounts["o3"] = ozone["flow"] * generator.delivered
        return {gas: amount / total for gas, amount in amounts.items()}


class GeneratorTruth(Truth):
    #: Of the ozone that it really delivers, against what its photometer shows.
    error_percent: float = 0.0
    alarm: bool = False


class OzoneGenerator(Device):
    TRUTH = GeneratorTruth
    MISTAKES = _NO_OZONE

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.reboot()

    def reboot(self) -> None:
        self.state |= {"ozone": 0, "remote": False}

    @property
    def delivered(self) -> float:
        if "no_ozone" in self.mistakes:
            return 0.0
        return float(self.state["ozone"] * (1 + self.truth.error_percent / 100))

    def sense(self) -> dict[str, float]:
        return {"o3": self.state["ozone"] + 0.2 * self.noise.normal(self.world.time)}
