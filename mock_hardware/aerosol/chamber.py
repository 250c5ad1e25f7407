"""The aerosol chamber. Its truth is planted in the generator that feeds it."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from mock_hardware.aerosol.adam import Tunnel
from mock_hardware.aerosol.mistakes import OF_GENERATOR
from mock_hardware.aerosol.specimens import Sizes, SpecimenTruth, efficiency
from mock_hardware.model.device import Device, Setup, lagged
from mock_hardware.model.flow import to_normal
from mock_hardware.model.world import ROOM_CELSIUS, ROOM_HPA, World

_FILLS_IN = 30.0
_DRIFT_PERIOD = 3 * 3600
#: In l/min, where no test says what the probes draw.
_PROBE_FLOW = 2.0


class ChamberTruth(SpecimenTruth):
    per_cm3: float = Field(300.0, ge=0)
    count_median_um: float = Field(2.6, gt=0)
    gsd: float = Field(2.1, gt=1)
    #: Of a monodisperse aerosol.
    mg_per_m3: float = Field(40.0, ge=0)
    #: Of the monodisperse size, against the one that the generator should make.
    size_error_percent: float = 0.0
    #: The amplitude of a slow swing in the concentration; the median swings a tenth as far.
    drift_percent: float = Field(8.0, ge=0, lt=100)
    #: From one minute to the next.
    flicker_percent: float = Field(0.1, ge=0, le=30)
    #: The standard deviation between positions.
    inhomogeneity_percent: float = Field(3.0, ge=0, le=50)


def generator_of(device: Device) -> "Chamber | None":
    return device.world.find(Chamber, device.usage.get("generator"))


class Chamber(Device):
    """A generator that is worked by hand, and the air that it fills.

    `loads` in its state holds the mass in mg on each substrate, `places` where each hangs, and
    `exposed` the loads of each finished run.
    """

    TRUTH = ChamberTruth
    MISTAKES = OF_GENERATOR

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.state |= {"aerosol": False, "particle_size": 0.0, "fill": 0.0}
        self.state |= {"loads": {}, "places": {}, "exposed": {}}

    @property
    def is_on(self) -> bool:
        return bool(self.state["aerosol"])

    @property
    def size(self) -> float:
        """Of a monodisperse aerosol, in µm."""
        return float(self.state["particle_size"])

    def level(self, time: float, position: object = None) -> float:
        """The concentration against the planted one."""
        truth = self.truth
        flicker = truth.flicker_percent / 100 * self.noise.normal(time // 60)
        place = self.noise.normal(sum(map(ord, str(position))), 1) if position else 0.0
        uneven = math.exp(truth.inhomogeneity_percent / 100 * place + flicker)
        return float(self.state["fill"] * (1 + self._swing(time)) * uneven)

    def number_density(self, time: float, sizes: Sizes, position: object = None) -> Sizes:
        """dN/dlnD per cm³."""
        median = self.truth.count_median_um * (1 + self._swing(time) / 10)
        width = math.log(self.truth.gsd)
        shape = np.exp(-(np.log(sizes / median) ** 2) / (2 * width**2))
        peak = self.truth.per_cm3 * self.level(time, position) / (width * math.sqrt(2 * math.pi))
        return np.asarray(peak * shape)

    def passing(self, specimen: str, sizes: Sizes) -> Sizes:
        if "sampler_not_mounted" in self.mistakes:
            return np.ones_like(sizes)
        tunnel = self.world.find(Tunnel, self.usage.get("wind_tunnel"))
        wind = tunnel.wind if tunnel else 0.0
        return efficiency(self.truth, self.usage, specimen, self._flow(specimen), wind, sizes)

    def undiluted(self, leg: str) -> float:
        """The share of the air in the `sampler` or `reference` leg that comes from the chamber."""
        return min(1.0, max(0.0, 1 - self._share(f"leak_in_{leg}_leg")))

    def past_the_kink(self, sizes: Sizes) -> Sizes:
        """The loss in a bend goes with the Stokes number."""
        at_4_um = min(1.0, max(0.0, 1 - self._share("kinked_sampler_leg")))
        return np.asarray(at_4_um ** ((sizes / 4) ** 2))

    def advance(self, seconds: float) -> None:
        state = self.state
        is_fed = self.is_on and "dry_generator" not in self.mistakes
        state["fill"] = lagged(state["fill"], float(is_fed), seconds, _FILLS_IN)
        if not state["places"] or state["fill"] < 1e-6 or not self.size:
            return
        error = self.truth.size_error_percent / 100 + self._share("wrong_particle_size")
        size = np.asarray(self.size * max(1 + error, 1e-3))
        for holder, position in state["places"].items():
            lpm = self._collecting(holder, size)
            mg_per_litre = self.truth.mg_per_m3 / 1000 * self.level(self.world.time, position)
            state["loads"][holder] += mg_per_litre * lpm * seconds / 60

    def sense(self) -> dict[str, float]:
        return {"particle_size": self.size}

    def act(self, action: str) -> None:
        """`label`, `mount` or `unmount`, the run, and the holders by position, between tabs."""
        verb, run, *holders = action.split("\t")
        if verb == "label":
            self.state["exposed"].pop(run, None)
        elif verb == "unmount":
            self.state["exposed"][run] = self.state["loads"]
        self.state["places"] = {holder: n for n, holder in enumerate(holders, 1)}
        self.state["loads"] = dict.fromkeys(holders, 0.0)

    def _collecting(self, holder: str, size: Sizes) -> float:
        """The flow of the chamber's air, in l/min, whose particles reach the holder's substrate."""
        usage, specimens = self.usage, self.usage.get("specimens", ())
        if holder in specimens:
            is_off = "hose_off" in self.mistakes and holder == specimens[0]
            drawn = 0.0 if is_off else self._flow(holder) * self.undiluted("sampler")
            return drawn * float(self.passing(holder, size))
        # The probes run while the specimens do.
        runs = not specimens or self._flow(specimens[0]) > 1e-3
        is_off = "probe_pump_off" in self.mistakes and holder == "probe 1"
        lpm = usage.get("probe_flow") or usage.get("nominal_flow") or _PROBE_FLOW
        return lpm * self.undiluted("reference") if runs and not is_off else 0.0

    def _share(self, kind: str) -> float:
        """The value of a mistake that is given in per cent. Zero without the mistake."""
        mistake = self.mistakes.get(kind)
        return (mistake.value or 0.0) / 100 if mistake else 0.0

    def _swing(self, time: float) -> float:
        return float(self.truth.drift_percent / 100 * math.sin(2 * math.pi * time / _DRIFT_PERIOD))

    def _flow(self, specimen: str) -> float:
        """Volumetric. One controller for several specimens feeds a manifold."""
        if "flow_not_through_sampler" in self.mistakes:
            return float(self.usage["nominal_flow"])
        specimens = self.usage["specimens"]
        names = self.usage.get("flow_controllers")
        if not names:
            name, share = self.usage["flow_controller"], 1.0
        elif len(names) == 1:
            name, share = names[0], 1 / len(specimens)
        else:
            name, share = names[specimens.index(specimen)], 1.0
        normal = self.world.devices[name].state["flow"] * (1 + self._share("wrong_sampler_flow"))
        return float(normal * share / to_normal(ROOM_CELSIUS, ROOM_HPA))


class DispersedPowder(Chamber):
    @property
    def is_on(self) -> bool:
        feed, air = (self.world.devices[self.options[part]].state for part in ("feed", "air"))
        return bool(feed["powder_feed"] and air["standard_flow"] > 0)


class OrificeSpray(Chamber):
    @property
    def is_on(self) -> bool:
        return bool(self._part("pump")["state"] == "I" and self._part("oscillator")["on"])

    @property
    def size(self) -> float:
        options = self.options
        residue = ((self.world.fitted(self.name, "solution") or 0) + options["impurity"]) / 100
        cm3 = self._part("pump")["ml_per_minute"] / 60 / self._part("oscillator")["hertz"] * residue
        if not cm3:
            return 0.0
        dry = size = 2e4 * math.cbrt(3 * cm3 / (4 * math.pi))
        for _ in range(8):
            slip = (1 + 0.166 / dry) / (1 + 0.166 / size)
            size = dry * math.sqrt(options["density"] / options["shape_factor"] * slip)
        return size

    def _part(self, key: str) -> dict[str, Any]:
        return self.world.devices[self.options[key]].state
