"""The efficiency of NO2 converters, by titration (EUR 29896 EN, Equation 3)."""

from dataclasses import replace
from functools import partial

from analysis.ilc.converter import Pair, efficiency, u_of_percent
from analysis.repeatability import REPEATABILITY, of_mean
from analysis.verdicts import Check, Limit, Sense
from procedures import parameters as p
from procedures.base import Need, ParameterError
from procedures.evidence.premise import Premise
from procedures.gas import parameters as gp
from procedures.gas.base import GasTest
from procedures.gas.levels import Level, Stage, means_of
from procedures.gas.witnesses import titration
from procedures.gas.witnesses.dose import arrived
from procedures.record import Record
from procedures.steps.base import Step

_AGAIN = "NO again"


def efficiency_limit(percent: float) -> Limit:
    return Limit("Eq. 3", "converter efficiency", percent, "%", Sense.AT_LEAST)


def unreachable(least_efficiency: float) -> list[str]:
    """The shortfall of a limit that no converter can meet."""
    if least_efficiency <= 100:
        return []
    return [f"no converter exceeds 100 %. Lower `least_efficiency` from {least_efficiency:g} %"]


class ConverterEfficiency(GasTest):
    """Each titration follows the same NO without ozone, and so does the end of the test."""

    KEY = "gas.converter_efficiency"
    TITLE = "Converter efficiency"
    LEVELS_FROM = "no2"

    analysers: tuple[str, ...] = p.names("The NOx analysers", "reference_nox")
    no: float = gp.fraction("NO before the titration", "400 nmol/mol")
    no2: tuple[float, ...] = gp.fractions("NO2 that is made", "100 nmol/mol, 200 nmol/mol")
    mean_over: float = p.duration("Length of each mean", "30 min")
    least_efficiency: float = p.amount("Lowest converter efficiency that passes", "%", "95 %")

    def _titration(self, no2: float) -> titration.Titration:
        before, titrated = Level({"NO": self.no}), Level({"NO": self.no - no2, "NO2": no2})
        name = f"NO2 {no2:g} nmol/mol"
        return Stage.of(f"{name}, before", before), Stage.of(f"{name}, titrated", titrated)

    @property
    def stages(self) -> list[Stage]:
        """The last only gathers evidence, so it must need no person, and no gas that is lacking."""
        stages = [stage for no2 in self.no2 for stage in self._titration(no2)]
        closed = [*stages, Stage.of(_AGAIN, Level({"NO": self.no}))]
        return closed if self.is_automatic() and self.has_gas_for(self._timed(closed)) else stages

    def _timed(self, stages: list[Stage]) -> list[tuple[Level, float]]:
        return [(stage.level, self.flush + self.mean_over) for stage in stages]

    def analyser_needs(self) -> list[Need]:
        return [self.analyser_need(role, ("NO", "NO2"), "analysers") for role in self.analysers]

    def schedule(self) -> list[tuple[Level, float]]:
        return self._timed(self.stages)

    def check_consistency(self) -> None:
        if not min(self.no2):
            raise ParameterError("no2", "a titration must make some NO2")
        super().check_consistency()

    def level_steps(self) -> list[Step]:
        watch = [(role, channel) for role in self.analysers for channel in ("no", "no2")]
        steps: list[Step] = []
        for stage in self.stages:
            name, level = stage.name, stage.level
            held = [
                self.generate(name, level),
                *self.hold(name, level, watch, [name], self.mean_over),
            ]
            steps += [replace(step, is_evidence=name == _AGAIN) for step in held]
        return steps

    def premises(self) -> list[Premise]:
        roles, pairs = self.analysers, [self._titration(no2) for no2 in self.no2]
        pure = [stage for stage in self.stages if "NO2" not in stage.level.gases]
        premise = partial(Premise, after=means_of(self.stages))
        premises = [
            premise("NO reached the line", partial(arrived, pure, roles, "NO", 0.25)),
            premise("ozone titrated the NO", partial(titration.titrated, pairs, roles)),
        ]
        for role in roles:
            saw = partial(titration.saw_titration, pairs, role)
            same = partial(titration.no_came_back, pairs, pure, role, self.least_efficiency)
            premises.append(premise(f"{role} saw the titration", saw, role))
            premises.append(premise(f"the NO at {role} was the same throughout", same, role))
            for no2, pair in zip(self.no2, pairs, strict=True):
                whole = partial(titration.at_most_whole, [pair], role, self.drift / 100)
                what = f"{role} showed NO and NO2 on one scale at {no2:g} nmol/mol"
                premises.append(premise(what, whole, role, quantities=(self._limit(no2).quantity,)))
        return premises

    def sensor_premises(self) -> list[Premise]:
        return [self.alive(role, ("NO", "NO2"), role) for role in self.analysers]

    def shortfalls(self) -> list[str]:
        return unreachable(self.least_efficiency)

    def judge(self, record: Record) -> list[Check]:
        return [record.qualify(self._check(record, r, x)) for r in self.analysers for x in self.no2]

    def _limit(self, no2: float) -> Limit:
        return efficiency_limit(self.least_efficiency).at(f"at {no2:g} nmol/mol")

    def _check(self, record: Record, role: str, no2: float) -> Check:
        limit, names = self._limit(no2), means_of(self._titration(no2))
        before, after = (_pair(record, name, role) for name in names)
        if before is None or after is None:
            return limit.check(role, None)
        found = efficiency(role, f"{no2:g}", before, after)
        if found.percent is None or found.no_fall < no2 / 2:
            return limit.missing(role, f"NO fell by only {found.no_fall:.1f} nmol/mol")
        check = limit.check(role, found.percent, no_fall=found.no_fall, no2_rise=found.no2_rise)
        u_no, u_no2 = (
            [of_mean(record.samples(name, role, channel).values) for name in names]
            for channel in ("no", "no2")
        )
        u = u_of_percent(found.percent, found.no_fall, u_no, u_no2)
        to_come = sum(self.still_to_come(record, name, role) for name in names)
        return self.if_settled(check.with_term(REPEATABILITY, u), 100 * to_come / found.no_fall)


def _pair(record: Record, name: str, role: str) -> Pair | None:
    no, no2 = (record.mean(name, role, channel) for channel in ("no", "no2"))
    return None if no is None or no2 is None else (no, no2)
