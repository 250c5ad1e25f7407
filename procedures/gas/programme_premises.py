"""The premises of a comparison. Each concerns one gas, and one laboratory where it can."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from analysis.ilc.homogeneity import u_homogeneity
from analysis.verdicts import Check
from instruments.gas.fractions import BASE
from procedures.evidence.premise import Premise, no_witness
from procedures.gas.levels import Stage, means_of
from procedures.gas.witnesses import titration
from procedures.gas.witnesses.dose import Line, was_at_its_dose
from procedures.gas.witnesses.sampling import on_the_line
from procedures.gas.witnesses.standstill import were_alive
from procedures.gas.witnesses.visits import MOST_LOSS, was_the_same_along_the_line

if TYPE_CHECKING:
    from procedures.gas.programme import GasProgramme

#: The quantities of a comparison's checks.
POINTS, CONVERTER, DELIVERY = "z′ penalty points", "converter efficiency", "means generated"


@dataclass(frozen=True)
class _Premise(Premise):
    def concerns(self, check: Check) -> bool:
        """Its quantities are whole names, since that for NO begins the one for NO2."""
        return self.device in (None, check.device) and check.quantity in self.quantities


def of_the_gases(test: "GasProgramme") -> Iterator[Premise]:
    for gas, line in _lines(test).items():
        scores, after = (*_scores([gas]), DELIVERY), means_of(line.stages)
        all_of_it = (*scores, CONVERTER) if gas == "NO" else scores
        what = was_at_its_dose(gas)
        yield _Premise(what, line.at_dose, quantities=all_of_it, after=after, lasting=True)
        yield _Premise(f"the zero air held no {gas}", line.zero, quantities=scores, after=after)
        yield _Premise(
            was_the_same_along_the_line(gas),
            no_witness("no homogeneity test followed, and a loss looks like an error of gain"),
            quantities=_scores([gas]),
            # A larger `homogeneity` allows for such a loss in the scores themselves.
            lasting=test.homogeneity < u_homogeneity(MOST_LOSS),
        )
        if line.reference:
            sigma_p = partial(test.scheme.sigma_p[gas].at, unit=BASE)
            what, witness = f"the reference showed the true {gas}", line.true_reference
            yield _Premise(what, partial(witness, sigma_p), quantities=scores, after=after)


def of_the_participants(test: "GasProgramme") -> Iterator[Premise]:
    lines = _lines(test)
    for code, role, gases in _analysers(test):
        if code != test.reference:
            own = [lines[gas] for gas in gases]
            yield _Premise(
                f"{role} was on the line",
                partial(on_the_line, role, own),
                code,
                quantities=_results(gases),
                after=means_of([stage for line in own for stage in line.stages]),
                visible=True,
            )
    yield _Premise(
        "each participant's readings were its own, through a tight sample line",
        no_witness("a crossed address or a small leak looks like an error of the analyser"),
        quantities=(*_scores(test.gases), CONVERTER),
    )


def of_the_converters(test: "GasProgramme") -> Iterator[Premise]:
    if not (pairs := test.titrated_runs):
        return
    nox = {role: code for code, role, gases in _analysers(test) if {"NO", "NO2"} <= set(gases)}
    after = tuple(second.means[-1] for _, second in pairs)
    premise = partial(_Premise, quantities=(CONVERTER,), after=after)
    yield premise("ozone titrated the NO", partial(titration.titrated, pairs, list(nox)))
    reference = next((role for role, code in nox.items() if code == test.reference), None)
    kept = partial(
        titration.nox_was_kept, pairs, list(nox), reference, test.least_efficiency, test.drift / 100
    )
    yield premise("the NO was the same without and with ozone", kept)
    for role, code in nox.items():
        # Neither holds the test: it may be the analyser's own fault, for which its scores fail.
        saw = partial(titration.saw_titration, pairs, role)
        whole = partial(titration.at_most_whole, pairs, role, test.drift / 100)
        yield premise(f"{role} saw the titration", saw, code, holds=False)
        yield premise(f"{role} showed NO and NO2 on one scale", whole, code, holds=False)


def of_the_sensors(test: "GasProgramme") -> Iterator[Premise]:
    """A stuck participant voids only its own results, and a stuck reference all of that gas."""
    for code, role, gases in _analysers(test):
        for gas in gases:
            stages = [run for run in test.runs if gas in run.numbers]
            yield _Premise(
                f"the {gas} readings of {role} were alive",
                partial(were_alive, [test.followed(role, gas, stages)]),
                None if code == test.reference else code,
                quantities=(*_results([gas]), DELIVERY),
                after=means_of(stages),
            )


def _lines(test: "GasProgramme") -> dict[str, Line]:
    lines, runs, analysers = {}, test.runs, _analysers(test)
    for gas in test.gases:
        roles = {code: role for code, role, gases in analysers if gas in gases}
        stages: tuple[Stage, ...] = tuple(
            run
            for run in runs
            if gas in run.numbers
            and (gas != "NO2" or run.level.is_zero or run.level.gases.get(gas))
        )
        reference = roles.get(test.reference or "")
        lines[gas] = Line(gas, stages, tuple(roles.values()), reference, test.dose_share)
    return lines


def _analysers(test: "GasProgramme") -> list[tuple[str, str, list[str]]]:
    """Each one's laboratory and role, and the gases of the programme that it measures."""
    return [
        (lab.code, role, gases)
        for lab in test.laboratories
        for role in lab.analysers
        if (gases := [gas for gas in test.gases if test.analyser_of(lab, gas) == role])
    ]


def _scores(gases: Sequence[str]) -> tuple[str, ...]:
    """NO2 is made from NO, and is measured as NOx less NO."""
    return tuple(f"{POINTS} for {gas}" for gas in (*gases, *(["NO2"] if "NO" in gases else [])))


def _results(gases: Sequence[str]) -> tuple[str, ...]:
    return (*_scores(gases), *([CONVERTER] if {"NO", "NO2"} & set(gases) else []))
