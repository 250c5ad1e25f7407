"""A comparison's gas programme: every level generated, measured by all, and scored."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from analysis.evidence import State
from analysis.ilc.comparison import Comparison, compare, far_below_zero
from analysis.ilc.converter import pooled_percent, u_of_percent
from analysis.ilc.results import Reported
from analysis.ilc.scheme import TABLE_4, RunName, Scheme, SigmaP
from analysis.ilc.scores import MOST_POINTS, penalty_points
from analysis.repeatability import REPEATABILITY, of_mean
from analysis.verdicts import Check, Limit, Sense, Verdict
from instruments.errors import unknown
from instruments.gas.fractions import BASE, converted
from instruments.quantities.gas import GASES
from procedures import parameters as p
from procedures.base import Need, ParameterError
from procedures.evidence.premise import Premise
from procedures.gas import parameters as gp
from procedures.gas import programme_premises as premises
from procedures.gas.base import GasTest
from procedures.gas.converter import efficiency_limit, unreachable
from procedures.gas.laboratories import Laboratory, read_laboratories, read_sigma_p
from procedures.gas.levels import Level, Stage, read_levels, run_numbers
from procedures.record import Record
from procedures.steps.base import Step
from procedures.steps.measuring import Measure

_POINTS = Limit("Eq. 1", premises.POINTS, MOST_POINTS, "", Sense.AT_MOST)
_MEND = "Add an analyser, or score the results that are handed in with `airrig evaluate ilc`"


@dataclass(frozen=True)
class Run(Stage):
    """With each gas's run number."""

    numbers: dict[str, int]


class GasProgramme(GasTest):
    KEY = "gas.programme"
    TITLE = "Gas comparison"

    levels: tuple[Level, ...] = gp.nested("The programme, one row a level", read_levels)
    laboratories: tuple[Laboratory, ...] = gp.nested("Each one, by its code", read_laboratories)
    reference: str | None = p.name("The reference laboratory, or none for the consensus", None)
    means: int = p.count("Means at each level; zero air has one", 3, highest=20)
    mean_over: float = p.duration("Length of each mean", "30 min")
    sigma_p: dict[str, SigmaP] | None = gp.nested(
        "σ_p per gas, where it differs from Table 4", read_sigma_p
    )
    homogeneity: float = p.amount("Standard uncertainty along the line", "%", "0.3 %", 0, 100)
    least_efficiency: float = p.amount("Lowest converter efficiency that passes", "%", "95 %")

    @property
    def runs(self) -> list[Run]:
        runs, numbers = [], run_numbers(self.levels)
        for index, level in enumerate(self.levels):
            name = f"level {index + 1} ({level})"
            count = 0 if level.pause else 1 if level.is_zero else self.means
            means = tuple(f"{name}: mean {n + 1}" for n in range(count))
            runs.append(Run(name, level, means, numbers[index]))
        return runs

    @property
    def stages(self) -> list[Run]:
        return self.runs

    @property
    def gases(self) -> list[str]:
        return list(dict.fromkeys(gas for level in self.levels for gas in level.measured))

    @property
    def scheme(self) -> Scheme:
        """NO2 is measured beside pure NO for the sake of the converters, and not scored there."""
        unscored = frozenset(
            ("NO2", run.numbers["NO2"])
            for run in self.runs
            if run.level.gases.get("NO") and not run.level.gases.get("NO2")
        )
        sigma_p = TABLE_4 | (self.sigma_p or {})
        return Scheme(self.reference, sigma_p, self.homogeneity / 100, unscored=unscored)

    @property
    def titrations(self) -> list[tuple[RunName, RunName]]:
        return [(first.numbers["NO"], second.numbers["NO"]) for first, second in self.titrated_runs]

    @property
    def titrated_runs(self) -> list[tuple[Run, Run]]:
        """The successive runs that dose the same NO, first without ozone and then with it."""
        return [
            (first, second)
            for first, second in pairwise(run for run in self.runs if "NO" in run.numbers)
            if second.level.gases.get("NO2")
            and not first.level.gases.get("NO2")
            and abs(first.level.gases.get("NO", 0) - second.level.mixture["NO"]) < 1e-6
        ]

    def analyser_of(self, lab: Laboratory, gas: str) -> str | None:
        return next((r for r in lab.analysers if gas.lower() in self.bench.roles[r].channels), None)

    def analyser_needs(self) -> list[Need]:
        roles = (role for lab in self.laboratories or () for role in lab.analysers)
        return [self.analyser_need(role, (), "laboratories") for role in roles]

    def schedule(self) -> list[tuple[Level, float]]:
        return [
            (run.level, run.level.pause or self.flush + len(run.means) * self.mean_over)
            for run in self.runs
        ]

    def check_consistency(self) -> None:
        for key in ("levels", "laboratories"):
            if not getattr(self, key):
                raise ParameterError(key, f"{self.KEY} needs `{key}`. See the starter ilc.yaml")
        codes = [lab.code for lab in self.laboratories]
        if self.reference not in (None, *codes):
            raise ParameterError("reference", unknown("laboratory", self.reference, codes))
        for gas in (self.sigma_p or {}).keys() - GASES.keys():
            raise ParameterError("sigma_p", unknown("gas", gas, GASES))
        if cause := next(self._laboratory_faults(), None):
            raise ParameterError("laboratories", cause)
        super().check_consistency()

    def level_steps(self) -> list[Step]:
        steps: list[Step] = []
        guests = frozenset(
            role
            for lab in self.laboratories
            if lab.code != self.reference
            for role in lab.analysers
        )
        for run in self.runs:
            steps.append(self.generate(run.name, run.level))
            watch = [
                (role, gas.lower())
                for gas in run.numbers
                for lab in self.laboratories
                if (role := self.analyser_of(lab, gas))
            ]
            if run.level.pause:
                steps.append(Measure(run.name, run.level.pause, carries_on=True))
            else:
                steps += self.hold(run.name, run.level, watch, run.means, self.mean_over, guests)
        return steps

    def premises(self) -> list[Premise]:
        return [
            *premises.of_the_gases(self),
            *premises.of_the_participants(self),
            *premises.of_the_converters(self),
        ]

    def sensor_premises(self) -> list[Premise]:
        return list(premises.of_the_sensors(self))

    def shortfalls(self) -> list[str]:
        found = unreachable(self.least_efficiency) if self.titrations else []
        if not self.gases:
            found.append("its levels are all pauses. Add one such as {NO: 135 nmol/mol}")
        due = {("NO2", run.numbers["NO2"]) for run in self.runs if "NO2" in run.numbers}
        guests = (lab for lab in self.laboratories if lab.code != self.reference)
        is_logged = any(self.analyser_of(lab, "NO2") for lab in guests)
        if due and is_logged and due <= self.scheme.unscored:
            found.append("NO2 is logged, and no level scores it. Add one such as {zero: [NO]}")
        for gas in self.gases:
            codes = [lab.code for lab in self.laboratories if self.analyser_of(lab, gas)]
            if self.reference is None and len(codes) == 1:
                found.append(
                    f"only {codes[0]} is logged for {gas}, and alone it makes no consensus. {_MEND}"
                )
            elif codes and self.reference not in (None, *codes):
                found.append(
                    f"the reference {self.reference} has no logged analyser of {gas}. {_MEND}"
                )
        return found

    def results(self, record: Record) -> list[Reported]:
        """What the bench logged. A mean with too few valid readings is left out."""
        results = []
        for run in self.runs:
            for gas, number in run.numbers.items():
                for lab in self.laboratories:
                    role, unit = self.analyser_of(lab, gas), GASES[gas]
                    means = [record.mean(name, role, gas.lower()) for name in run.means if role]
                    if values := tuple(mean for mean in means if mean is not None):
                        u = lab.uncertainty(gas, converted(fmean(values), unit, BASE))
                        u = converted(u, BASE, unit)
                        results.append(Reported(gas, number, lab.code, unit, values, u, 2 * u))
        return results

    def comparison(self, record: Record) -> Comparison:
        """Of the levels that have an assigned value, and one that can be scored against."""
        results = self.results(record)
        assigned = {result.level for result in results if self.reference in (None, result.lab)}
        assigned -= far_below_zero(results, self.scheme)
        codes = [lab.code for lab in self.laboratories]
        usable = [result for result in results if result.level in assigned]
        return compare(usable, self.scheme, codes, self.titrations)

    def delivery(self, record: Record) -> Check:
        """Whether the gas was there for everyone, also those with their own loggers."""
        means = [name for run in self.runs for name in run.means]
        limit = Limit("Table 3", premises.DELIVERY, len(means), "", Sense.AT_LEAST)
        check = limit.check(self.source, sum(record.attempt(name) is not None for name in means))
        if check.verdict is Verdict.FAIL:
            check = check.overruled(Verdict.INCOMPLETE, "the programme was not finished")
        elif not means:
            check = check.overruled(Verdict.INCOMPLETE, "the programme has only pauses")
        # A pause may be cut short once the participants are ready.
        return record.qualify(check, [run.name for run in self.runs if run.level.pause])

    def doubts(self, record: Record, lab: str | None = None) -> list[str]:
        """What must be said wherever the scores are shown, or those of one laboratory."""
        found = []
        if (check := self.delivery(record)).verdict is not Verdict.PASS:
            found.append(f"The generation of the gases is {check.verdict}: {check.reason}.")
        for premise in record.premises:
            is_own = premise.device is not None and lab in (None, premise.device)
            if is_own and (finding := record.finding(premise)).state is State.CONTRADICTED:
                found.append(f"Some results of {premise.device} are invalid: {finding.by}.")
        return found

    def judge(self, record: Record) -> list[Check]:
        comparison, checks = self.comparison(record), [self.delivery(record)]
        for lab in self.laboratories:
            for gas in self.gases if lab.code != self.reference else ():
                if self.analyser_of(lab, gas):
                    checks.append(self._qualified(record, self._points(comparison, lab, gas), gas))
            if self.titrations and self.analyser_of(lab, "NO") and self.analyser_of(lab, "NO2"):
                checks.append(self._qualified(record, self._converter(comparison, lab), "NO"))
        return checks

    def _converter(self, comparison: Comparison, lab: Laboratory) -> Check:
        found = [one for one in comparison.converters if one.lab == lab.code]
        percent = pooled_percent(found)
        check = efficiency_limit(self.least_efficiency).check(lab.code, percent, titrations=found)
        if percent is None:
            return check
        titrated = {one.run for one in found}
        runs = {run for pair in self.titrations if pair[1] in titrated for run in pair}
        own = [r.in_unit(BASE) for r in comparison.results if r.lab == lab.code and r.run in runs]
        u_no, u_no2 = ([of_mean(r.values) for r in own if r.gas == gas] for gas in ("NO", "NO2"))
        u = u_of_percent(percent, sum(one.no_fall for one in found), u_no, u_no2)
        return check.with_term(REPEATABILITY, u)

    def _points(self, comparison: Comparison, lab: Laboratory, gas: str) -> Check:
        limit, scores = _POINTS.at(f"for {gas}"), comparison.scores_of(lab.code, gas)
        if not scores:
            return limit.missing(lab.code, "no level has both its result and an assigned value")
        check = limit.check(lab.code, penalty_points(scores), scores=scores)
        counts = sorted(Counter(score.category for score in scores).items())
        check = check.noting(", ".join(f"{n} in category {category}" for category, n in counts))
        due = {(gas, run.numbers[gas]) for run in self.runs if gas in run.numbers}
        lacking = len(due - comparison.scheme.unscored) - len(scores)
        if check.verdict is Verdict.FAIL:
            return check.noting("must repeat")
        is_split = any(level.lacks_consensus for level in comparison.levels if level.gas == gas)
        why = ", for lack of a consensus" if is_split else ""
        return (
            check.overruled(Verdict.INCOMPLETE, f"{lacking} not scored{why}") if lacking else check
        )

    def _qualified(self, record: Record, check: Check, gas: str) -> Check:
        """Trouble at a level concerns only the gases of that level."""
        others = tuple(run.name for run in self.runs if gas not in run.numbers)
        return record.qualify(check, [name for name in record.steps if name.startswith(others)])

    def _laboratory_faults(self) -> Iterator[str]:
        for role, count in Counter(need.role for need in self.analyser_needs()).items():
            if count > 1:
                yield f"{role} is listed twice"
        for lab in self.laboratories:
            for gas in self.gases:
                able = [r for r in lab.analysers if gas.lower() in self.bench.roles[r].channels]
                if len(able) > 1:
                    yield f"{' and '.join(able)} of {lab.code} both measure {gas}. Use two codes"
                if able and gas not in lab.u:
                    yield f"{lab.code} has no `u` for {gas}. Add {gas}: [1 %, 0.5 nmol/mol] or such"
