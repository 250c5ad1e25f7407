"""From the laboratories' tables and the bench's log to scores."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from analysis.errors import DataError
from analysis.ilc.comparison import Comparison, compare, far_below_zero
from analysis.ilc.results import Reported
from analysis.ilc.scheme import Scheme
from instruments.errors import InputError, unknown
from rig.evaluations.ilc.logged import Logged
from rig.evaluations.ilc.reading import COLUMNS, Place, read_results
from rig.evaluations.ilc.settings import Settings
from rig.evaluations.outcome import Outcome
from rig.reports.gas import comparison_tables as tables
from rig.reports.gas.comparison import comparison_report, participant_sheet
from rig.tables.table import read_table


def evaluate_ilc(
    paths: Path | Sequence[Path],
    reference_lab: str | None = None,
    hints: Sequence[str] = (),
    settings: Settings | None = None,
    logged: Logged | None = None,
    participant: str | None = None,
) -> Outcome:
    """With a `participant`, the report is that laboratory's own sheet."""
    files = [paths] if isinstance(paths, Path) else paths
    results: list[Reported] = []
    labs: set[str] = set()
    notes: list[str] = []
    remarks: list[str] = []
    for path in files:
        table = read_table(path, COLUMNS, hints)
        found, named = read_results(table)
        results += found
        labs |= named
        notes += table.notes
    scheme, titrations = Scheme(), None
    if logged:
        results = _merged(results, logged, reference_lab or logged.programme.reference, remarks)
        labs |= logged.names.keys()
        scheme, titrations = logged.programme.scheme, logged.programme.titrations
    where = ", ".join(map(str, files)) or f"run {logged and logged.number}"
    if not results:
        raise InputError(f"{where}: there are no results.")
    _check_codes(where, labs, reference_lab, participant)
    scheme = (settings or Settings()).applied_to(scheme, labs, {r.level for r in results})
    scheme = replace(scheme, reference_lab=reference_lab or scheme.reference_lab)
    try:
        comparison = compare(results, scheme, labs, titrations)
    except DataError as error:
        if isinstance(error.row, Place):
            raise error.row.error(str(error)) from error
        raise InputError(f"{where}: {error}.") from error
    simulated = bool(logged and logged.simulated)
    doubts = logged.programme.doubts(logged.record) if logged else []
    remarks += [*doubts, *_remarks(comparison)]
    report = partial(comparison_report, comparison, remarks, simulated)
    if participant:
        name = logged.names[participant] if logged else ""
        own = logged.programme.doubts(logged.record, participant) if logged else []
        own += tables.consensus_remarks(comparison)
        report = partial(participant_sheet, comparison, participant, name, simulated, own)
    summary = [tables.standing(comparison), tables.shares(comparison)]
    document = _document(comparison) | {"simulated": simulated, "remarks": remarks}
    return Outcome(
        document, summary, report, notes=[*notes, *remarks], is_extract=bool(participant)
    )


def _check_codes(where: str, labs: Collection[str], *codes: str | None) -> None:
    for code in codes:
        if code is not None and code not in labs:
            raise InputError(f"{where}: {unknown('laboratory', code, labs)}")


def _merged(
    handed_in: list[Reported], logged: Logged, reference: str | None, remarks: list[str]
) -> list[Reported]:
    """What a laboratory hands in is its result, also where the bench logged it too."""
    programme = logged.programme
    levels = {key for run in programme.runs for key in run.numbers.items()}
    for result in handed_in:
        assert isinstance(result.row, Place)
        if result.lab not in logged.names:
            raise result.row.error(unknown("laboratory code", result.lab, logged.names))
        if result.level not in levels:
            raise result.row.error(f"the programme has no run {result.run} of {result.gas}")
    given = {(result.lab, result.level) for result in handed_in}
    on_bench = programme.results(logged.record)
    if wild := far_below_zero(on_bench, replace(programme.scheme, reference_lab=reference)):
        remarks.append(f"Logged far below zero, and left out: {tables.listed(sorted(wild))}.")
        on_bench = [result for result in on_bench if result.level not in wild]
    for lab in logged.names:
        if count := sum(r.lab == lab and (lab, r.level) in given for r in on_bench):
            remarks.append(f"{lab} handed in {count} results in place of those that were logged.")
    merged = [r for r in on_bench if (r.lab, r.level) not in given] + handed_in
    # One level that the reference missed must not cost the evaluation of the others.
    assigned = {r.level for r in merged if reference in (None, r.lab)}
    if assigned and (lost := dict.fromkeys(r.level for r in merged if r.level not in assigned)):
        remarks.append(f"Not scored, for lack of the reference's result: {tables.listed(lost)}.")
        return [result for result in merged if result.level in assigned]
    return merged


def _remarks(comparison: Comparison) -> Iterator[str]:
    levels = comparison.levels
    if doubted := [level.key for level in levels if level.assigned_is_confirmed is False]:
        yield f"The group does not confirm the assigned value of {tables.listed(doubted)}."
    yield from tables.consensus_remarks(comparison)
    few = [level.key for level in levels if level.p < 3]
    if few and comparison.scheme.reference_lab is None:
        yield f"Fewer than three laboratories make no real consensus: {tables.listed(few)}."
    if lacking := sorted({score.lab for score in comparison.scores if score.category is None}):
        yield f"Results without u or U have a z′ but no category: {', '.join(lacking)}."


def _document(comparison: Comparison) -> dict[str, object]:
    return {
        "scores": comparison.scores,
        "runs": comparison.levels,
        "reference_lab": comparison.scheme.reference_lab,
        "sigma_p": comparison.scheme.sigma_p,
        "categories": comparison.shares(),
        "must_repeat": [
            {"lab": lab, "gas": gas}
            for lab in comparison.labs
            for gas in comparison.must_repeat(lab)
        ],
        "not_reported": [
            {"lab": lab, "gas": gas, "run": run}
            for lab in comparison.labs
            for gas, run in comparison.not_reported(lab)
        ],
        "converters": comparison.converters,
    }
