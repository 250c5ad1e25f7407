"""Homogeneity between the two ends of the line (EUR 29896 EN, section 8 and Equation 5)."""

from dataclasses import replace
from functools import partial
from statistics import fmean

from analysis.ilc.homogeneity import difference_percent, u_homogeneity, u_of_difference
from analysis.repeatability import REPEATABILITY, of_mean
from analysis.verdicts import Check, Limit
from instruments.quantities.gas import DOSED
from procedures import parameters as p
from procedures.base import Need, ParameterError
from procedures.evidence.premise import Premise, no_witness
from procedures.gas import parameters as gp
from procedures.gas.base import GasTest
from procedures.gas.levels import Level, Stage, means_of
from procedures.gas.witnesses.dose import arrived
from procedures.gas.witnesses.visits import (
    fell_on_zero_air,
    lost_little,
    stayed_level,
    was_the_same_along_the_line,
)
from procedures.record import Record
from procedures.steps.asking import Confirm
from procedures.steps.base import Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Arrange, Set

_ZERO = Stage.of("zero air", Level())
_ON_ZERO_AIR = 600.0


class Homogeneity(GasTest):
    """One analyser visits both ends, so that its own error cancels, and returns to the start."""

    KEY = "gas.homogeneity"
    TITLE = "Homogeneity along the line"
    LEVELS_FROM = "level"

    analyser: str = p.name("The analyser that is moved", "reference_o3")
    gas: str = p.choice("The gas", ("O3", *(gas for gas in DOSED if gas != "O3")))
    level: float = gp.fraction("Its level", "100 nmol/mol")
    visits: int = p.count("Visits to the end of the line", 1, highest=20)
    mean_over: float = p.duration("Length of each mean", "30 min")
    most_difference: float = p.amount("Largest difference that passes", "%", "0.5 %")

    @property
    def _visits(self) -> dict[str, str]:
        ends = ["start", "end"] * self.visits + ["start"]
        return {f"visit {n + 1}, {end} of the line": end for n, end in enumerate(ends)}

    @property
    def stages(self) -> list[Stage]:
        """The gas is made once, so each visit is repeated from the first."""
        level = Level({self.gas: self.level})
        visits = [Stage(str(level), level, (name,)) for name in self._visits]
        return [*visits, _ZERO] if self.is_automatic() else visits

    def analyser_needs(self) -> list[Need]:
        return [self.analyser_need(self.analyser, [self.gas])]

    def schedule(self) -> list[tuple[Level, float]]:
        return [(Level({self.gas: self.level}), len(self._visits) * (self.flush + self.mean_over))]

    def check_consistency(self) -> None:
        if not self.level:
            raise ParameterError("level", "zero air cannot show a loss along the line")
        super().check_consistency()

    def level_steps(self) -> list[Step]:
        level, watch = Level({self.gas: self.level}), [(self.analyser, self.gas.lower())]
        steps = [self.generate(str(level), level)]
        for name, end in self._visits.items():
            steps.append(Arrange(f"{name}: connect", {f"{self.analyser}.line_{end}": True}))
            steps += self.hold(name, level, watch, [name], self.mean_over)
        if self.is_automatic():
            fall = Measure(_ZERO.name, _ON_ZERO_AIR, every={self.analyser: _ON_ZERO_AIR / 5})
            zero = self.generate(_ZERO.name, _ZERO.level), fall
            steps += [replace(step, is_evidence=True) for step in zero]
        # The gas stops first, since the person may not come until morning.
        steps.append(Set("stop the gas", self.source, "gas_output", False, closing=True))
        steps.append(Arrange("disconnect", closing=True))
        if any(f"{self.analyser}.line_{end}" not in self.bench.valves for end in ("start", "end")):
            # Left off the line, it would measure room air in the next test.
            text = f"Connect {self.analyser} to its usual port."
            steps.append(Confirm("reconnect", text, closing=True))
        return steps

    def premises(self) -> list[Premise]:
        role, gas, visits = self.analyser, self.gas, self.stages[: len(self._visits)]
        premise = partial(Premise, after=means_of(self.stages))
        steady = partial(stayed_level, visits, role, gas, self.most_difference / 100)
        moved = no_witness("a line without loss reads the same at every port")
        return [
            premise(f"{gas} reached both ends", partial(arrived, visits, [role], gas, 0.25)),
            premise(f"the {gas} stayed at one level", steady),
            premise(
                f"{role} was on the line", partial(fell_on_zero_air, visits[-1], _ZERO, role, gas)
            ),
            premise(f"{role} was moved from end to end, and connected tightly", moved),
            # For the comparisons of the run. The test's own check is of this very loss.
            Premise(
                was_the_same_along_the_line(gas),
                partial(lost_little, visits, role, gas),
                quantities=(),
                lasting=True,
                holds=False,
            ),
        ]

    def sensor_premises(self) -> list[Premise]:
        return [self.alive(self.analyser, [self.gas])]

    def shortfalls(self) -> list[str]:
        if self.most_difference:
            return []
        return ["no two means agree exactly. Raise `most_difference` from 0 %"]

    def judge(self, record: Record) -> list[Check]:
        limit = Limit(
            "Eq. 5", f"{self.gas} at the end against the start", self.most_difference, "%"
        )
        read = [record.samples(name, self.analyser, self.gas.lower()) for name in self._visits]
        means = [mean for visit in read if (mean := visit.mean()) is not None]
        start, end = means[::2], means[1::2]
        difference = difference_percent(start, end) if len(means) == len(read) else None
        if difference is None:
            return [record.qualify(limit.check(self.source, None))]
        # The report takes its limit as the bound, since a small difference may be chance.
        u = u_homogeneity(max(abs(difference), self.most_difference))
        check = limit.check(self.source, difference, start=start, end=end, u_percent=u)
        scatter = u_of_difference(means, [of_mean(visit.values) for visit in read])
        to_come = max(self.still_to_come(record, name, self.analyser) for name in self._visits)
        check = self.if_settled(
            check.with_term(REPEATABILITY, scatter), 100 * to_come / fmean(start)
        )
        return [record.qualify(check.noting(f"u_homogeneity is {u:.2f} %"))]
