"""The efficiency of NO2 converters, by titration (EUR 29896 EN, Equation 3)."""

from analysis.ilc.converter import Pair, efficiency, u_of_percent
from analysis.repeatability import REPEATABILITY, of_mean
from analysis.verdicts import Check, Limit, Sense
from procedures import parameters as p
from procedures.base import Need, ParameterError
from procedures.gas import parameters as gp
from procedures.gas.base import GasTest
from procedures.gas.levels import Level
from procedures.record import Record
from procedures.steps.base import Step


def efficiency_limit(percent: float) -> Limit:
    return Limit("Eq. 3", "converter efficiency", percent, "%", Sense.AT_LEAST)


class ConverterEfficiency(GasTest):
    """Each titration follows the same NO without ozone."""

    KEY = "gas.converter_efficiency"
    TITLE = "Converter efficiency"
    LEVELS_FROM = "no2"

    analysers: tuple[str, ...] = p.names("The NOx analysers", "reference_nox")
    no: float = gp.fraction("NO before the titration", "400 nmol/mol")
    no2: tuple[float, ...] = gp.fractions("NO2 that is made", "100 nmol/mol, 200 nmol/mol")
    mean_over: float = p.duration("Length of each mean", "30 min")
    least_efficiency: float = p.amount("Lowest converter efficiency that passes", "%", "95 %")

    def _levels(self, no2: float) -> dict[str, Level]:
        return {
            f"NO2 {no2:g} nmol/mol, before": Level({"NO": self.no}),
            f"NO2 {no2:g} nmol/mol, titrated": Level({"NO": self.no - no2, "NO2": no2}),
        }

    def analyser_needs(self) -> list[Need]:
        return [self.analyser_need(role, ("NO", "NO2"), "analysers") for role in self.analysers]

    def schedule(self) -> list[tuple[Level, float]]:
        levels = (level for no2 in self.no2 for level in self._levels(no2).values())
        return [(level, self.flush + self.mean_over) for level in levels]

    def check_consistency(self) -> None:
        if not min(self.no2):
            raise ParameterError("no2", "a titration must make some NO2")
        super().check_consistency()

    def level_steps(self) -> list[Step]:
        watch = [(role, channel) for role in self.analysers for channel in ("no", "no2")]
        steps: list[Step] = []
        for no2 in self.no2:
            for name, level in self._levels(no2).items():
                steps.append(self.generate(name, level))
                steps += self.hold(name, level, watch, [name], self.mean_over)
        return steps

    def judge(self, record: Record) -> list[Check]:
        return [record.qualify(self._check(record, r, x)) for r in self.analysers for x in self.no2]

    def _check(self, record: Record, role: str, no2: float) -> Check:
        limit = efficiency_limit(self.least_efficiency).at(f"at {no2:g} nmol/mol")
        before, after = (_pair(record, name, role) for name in self._levels(no2))
        if before is None or after is None:
            return limit.check(role, None)
        found = efficiency(role, f"{no2:g}", before, after)
        if found.percent is None or found.no_fall < no2 / 2:
            return limit.missing(role, f"NO fell by only {found.no_fall:.1f} nmol/mol")
        check = limit.check(role, found.percent, no_fall=found.no_fall, no2_rise=found.no2_rise)
        u_no, u_no2 = (
            [of_mean(record.samples(name, role, channel).values) for name in self._levels(no2)]
            for channel in ("no", "no2")
        )
        u = u_of_percent(found.percent, found.no_fall, u_no, u_no2)
        return check.with_term(REPEATABILITY, u)


def _pair(record: Record, name: str, role: str) -> Pair | None:
    no, no2 = (record.mean(name, role, channel) for channel in ("no", "no2"))
    return None if no is None or no2 is None else (no, no2)
