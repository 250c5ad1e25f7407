"""A few minutes of each gas, to find a crossed or open line before a long test begins."""

from collections.abc import Iterator
from functools import partial

from analysis.verdicts import Check, Verdict
from instruments.capabilities import FlowController, FlowMeter
from instruments.gas.supply import SupplyOptions
from procedures import parameters as p
from procedures.base import Need, ParameterError
from procedures.evidence.premise import Premise
from procedures.gas import parameters as gp
from procedures.gas.base import GasTest
from procedures.gas.levels import Level, Stage
from procedures.gas.steps import Mean
from procedures.gas.witnesses import flows, nudges
from procedures.gas.witnesses.flows import FLOW
from procedures.gas.witnesses.observations import floor
from procedures.record import Record
from procedures.steps.base import Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, Set

CLAUSE = "Connections"
#: Ozone comes well before NO, which would titrate what is left of it.
_ORDER = ("O3", "SO2", "CO", "NO")
_MEAN, _EVERY = 180.0, 60.0
_METERED = "flow through the meter"


class GasConnections(GasTest):
    """It judges no device: whatever does not respond is invalid."""

    KEY = "gas.connections"
    TITLE = "Connections of the gas line"
    LEVELS_FROM = "doses"

    # It waits for no steady reading, so a sequence's defaults for these must not reach it.
    flush = settle_limit = drift = tolerance = 0.0

    analysers: tuple[str, ...] | None = gp.optional_names("The analysers on the line")
    doses: tuple[str, ...] | None = gp.doses("Each gas and its level; NO2 is titrated from the NO")
    respond_within: float = p.duration("Time from a new gas to its reading of 3 min", "6 min")
    controller: str | None = p.name("A flow controller to try against a meter", None)
    meter: str = p.name("That meter", "flow_reference")
    flow: float = p.amount("That controller's set-point", "l/min", "0.2 l/min", 1e-6, 5000)

    @property
    def supply(self) -> SupplyOptions | None:
        return super().supply if self.doses else None

    @property
    def stages(self) -> list[Stage]:
        """Zero air, the highest dose through each cylinder and controller, and the titration."""
        doses = self.highest(map(gp.read_dose, self.doses or ()))
        levels = [Level({gas: x}) for due in _ORDER for gas, x in sorted(doses) if gas == due]
        if no2 := dict(doses).get("NO2"):
            levels.append(Level({"NO": dict(sorted(doses)).get("NO", 0.0) - no2, "NO2": no2}))
        return [Stage.of(str(level), level) for level in (Level(), *levels)] if levels else []

    def needs(self) -> list[Need]:
        needs = super().needs() if self.doses else []
        if self.controller:
            needs.append(Need("controller", self.controller, FlowController))
            needs.append(Need("meter", self.meter, FlowMeter))
        return needs

    def analyser_needs(self) -> list[Need]:
        return [self.analyser_need(role, (), "analysers") for role in self.analysers or ()]

    def schedule(self) -> list[tuple[Level, float]]:
        return [(stage.level, self.respond_within + _MEAN) for stage in self.stages]

    def check_consistency(self) -> None:
        if bool(self.doses) != bool(self.analysers) or not (self.doses or self.controller):
            cause = "give `doses` such as [NO 400 nmol/mol] with `analysers`, or a `controller`"
            raise ParameterError("analysers" if self.doses else "doses", f"{self.KEY}: {cause}")
        for role in self.analysers or ():
            if not any(role in self._able(gas) for gas, _ in self._nudges):
                raise ParameterError("analysers", f"{role} measures none of the `doses`. Add one")
        super().check_consistency()

    def steps(self) -> list[Step]:
        steps = super().steps() if self.doses else []
        if role := self.controller:
            watch = ((role, FLOW), (self.meter, self._metered))
            steps += [
                Arrange("connect the meter", {f"{role}.outlet_meter": self.meter}),
                Set("set the flow", role, FLOW, self.flow),
                Measure("wait for the flow", _EVERY),
                Measure(_METERED, _MEAN, watch, back_to="set the flow"),
                Set("stop the flow", role, FLOW, 0.0, closing=True),
                Arrange("remove the meter", closing=True),
            ]
        return steps

    def level_steps(self) -> list[Step]:
        roles = self.analysers or ()
        mean = partial(Mean, every=dict.fromkeys(roles, _EVERY), guests=frozenset(roles))
        steps: list[Step] = []
        for stage in self.stages:
            gases = stage.level.measured or dict.fromkeys(gas for gas, _ in self._nudges)
            watch = tuple((role, gas.lower()) for gas in gases for role in self._able(gas))
            steps += [
                self.generate(stage.name, stage.level),
                Measure(f"{stage.name}: wait", self.respond_within, back_to=stage.start),
                mean(stage.name, _MEAN, watch, back_to=stage.start),
            ]
        return steps

    def premises(self) -> list[Premise]:
        return [*self._gas_premises(), *self._flow_premises()]

    def sensor_premises(self) -> list[Premise]:
        """A stuck reading does not respond."""
        return []

    def shortfalls(self) -> list[str]:
        return [
            f"{nudge[1].level} is too near zero to be seen in a few minutes. Raise that dose"
            for gas, nudge in self._nudges
            if self._able(gas) and nudge[1].level.gases[gas] < floor(gas) / 2
        ]

    def connection_test(self) -> "GasConnections":
        return self

    def judge(self, record: Record) -> list[Check]:
        means = [name for name, step in record.steps.items() if getattr(step, "watch", ())]
        is_done = all(map(record.attempt, means))
        verdict, reason = (Verdict.PASS, "") if is_done else (Verdict.INCOMPLETE, "not finished")
        devices = dict.fromkeys(need.role for need in self.needs())
        return [
            record.qualify(Check(CLAUSE, role, "connected", None, "", None, verdict, reason=reason))
            for role in devices
        ]

    def _gas_premises(self) -> Iterator[Premise]:
        for gas in dict.fromkeys(gas for gas, _ in self._nudges):
            zero = self.stages[0]
            witness = partial(nudges.was_zero, gas, zero, self._able(gas))
            yield Premise(f"the zero air held no {gas}", witness, self.source, after=zero.means)
        for gas, nudge in self._nudges:
            roles, level, after = self._able(gas), nudge[1].level, nudge[1].means
            what = "ozone in NO" if gas == "NO2" else str(level)
            witness = partial(nudges.came, gas, nudge, roles)
            yield Premise(f"{what} reached the line", witness, self.source, after=after)
            for role in roles:
                witness = partial(nudges.responded, role, gas, nudge, roles)
                yield Premise(f"{role} responded to {what}", witness, role, after=after)

    def _flow_premises(self) -> Iterator[Premise]:
        if role := self.controller:
            steps, after = {_METERED: ("set the flow", self.flow)}, (_METERED,)
            shown = partial(flows.flowed, role, FLOW, steps, flows.NO_SUPPLY)
            metered = partial(flows.flowed, self.meter, self._metered, steps, flows.WRONG_OUTLET)
            yield Premise(f"gas flowed through {role}", shown, role, after=after)
            yield Premise(f"{self.meter} was on {role}", metered, self.meter, after=after)

    @property
    def _nudges(self) -> list[tuple[str, nudges.Nudge]]:
        """Each gas is held against zero air, and NO2 against the NO that it is made from."""
        stages = self.stages
        return [
            ("NO2", (stages[n - 1], stage))
            if "NO2" in stage.level.gases
            else (stage.level.measured[0], (stages[0], stage))
            for n, stage in enumerate(stages)
            if n
        ]

    @property
    def _metered(self) -> str:
        return FLOW if FLOW in self.bench.roles[self.meter].channels else FlowMeter.CHANNELS[0]

    def _able(self, gas: str) -> list[str]:
        return [r for r in self.analysers or () if gas.lower() in self.bench.roles[r].channels]
