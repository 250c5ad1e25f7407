"""7.4.5: constancy of the sample flow, at the filter loadings of the MCERTS annex (4.2, 2a)."""

from analysis.en16450 import limits
from analysis.en16450.flow import constancy_from_summary, flow_constancy
from analysis.verdicts import Check
from instruments.config.units import duration
from instruments.readings import QUANTITIES
from procedures import parameters as p
from procedures.en16450.evidence.sampling import CLEAN_FILTER, loaded
from procedures.en16450.flow import ACTUAL, FlowTest, Group
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.steps.asking import Ask
from procedures.steps.base import Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange

_EXTREMES = ("lowest", "highest")


class FlowConstancy(FlowTest):
    """The run at 0 % is EN 16450's own. A manual meter must have a logger of its own."""

    KEY = "en16450.flow_constancy"
    TITLE = "Constancy of the sample flow (7.4.5)"

    loadings: tuple[float, ...] = p.amounts("Filter loadings", "%", "0 %, 50 %, 80 %", 0, 100)
    period: float = p.duration("Sampling period", "24 h")
    interval: float = p.amount("Time between flow readings", "s", "10 s", 0.01, 60)

    def steps(self) -> list[Step]:
        room = self.surroundings()
        steps = [*self.establish("start"), *self._clean_filter()]
        for group in self.groups():
            for loading in self.loadings:
                name, fitted = self._name(group, loading), dict(self.metered(group))
                if loading:
                    fitted |= {f"{monitor}.loaded_filter": loading for monitor in group}
                sampling = Measure(
                    name,
                    self.period,
                    self.watch(group),
                    self.conditions(room, fitted),
                    every=dict.fromkeys(group.values(), self.interval),
                    coverage=limits.CONSTANCY_COVERAGE,
                    carries_on=True,
                    hint=ACTUAL,
                )
                steps += [
                    self.connect(f"{name}: arrange", fitted),
                    self.settle(f"{name}: settle", room),
                    sampling,
                    *(step for meter in group.values() for step in self._ask_logger(name, meter)),
                ]
        return self.held(room, [*steps, Arrange("remove the meter", closing=True)])

    def premises(self) -> list[Premise]:
        premises = super().premises()
        for monitor in self.monitors:
            steps = {self._name(self.group_of(monitor), x): x for x in self.loadings}
            both = [name for step in steps for name in (f"{step}: settle", step)]
            premises += self.on_the_inlet(monitor, both, both)
            premises += [loaded(monitor, steps)] * any(self.loadings)
        return premises

    def shortfalls(self) -> list[str]:
        least = limits.CONSTANCY_PERIOD
        short = f"7.4.5 needs {duration(least)}, and `period` is {duration(self.period)}"
        return [short] * (self.period < least)

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        group, checks = self.group_of(monitor), []
        meter = group[monitor]
        for loading in self.loadings:
            name, where = self._name(group, loading), f"at {loading:g} % loading"
            flow = self.flow(record, name, monitor)
            if self.is_typed(meter):
                low, high = (
                    record.mean(f"{name}: {meter} {x}", meter, f"{x}_flow") for x in _EXTREMES
                )
                checks += constancy_from_summary(
                    monitor, where, flow.mean(), low, high, self.period, self.sample_flow
                )
            else:
                checks += flow_constancy(monitor, where, flow, self.period, self.sample_flow)
        return [self.with_references(check, self.temperature) for check in checks]

    def _clean_filter(self) -> list[Step]:
        """The pressure drop before any loaded filter is fitted, of the monitors that send one."""
        roles, channel = self.bench.roles, "filter_pressure_drop"
        watch = tuple((m, channel) for m in self.monitors if channel in roles[m].channels)
        step = Measure(CLEAN_FILTER, self.settle_window, watch, repeats=0, is_evidence=True)
        return [step] if watch and any(self.loadings) else []

    def _ask_logger(self, name: str, meter: str) -> list[Step]:
        text = "Read the {} one-minute mean flow of that period from the logger of {}."
        flow = QUANTITIES["volumetric_flow"]
        return [
            Ask(f"{name}: {meter} {x}", meter, f"{x}_flow", text.format(x, meter), flow)
            for x in (_EXTREMES if self.is_typed(meter) else ())
        ]

    @staticmethod
    def _name(group: Group, loading: float) -> str:
        return f"{', '.join(group)} at {loading:g} % loading"
