"""From the user's files to the outcome."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from analysis.en13205 import requirements as rules
from analysis.en13205.evaluation import Condition, Evaluation, Settings, crossing_limit, evaluate
from analysis.en13205.performance import performance
from analysis.en13205.plateau import Start, off_one
from analysis.en13205.points import Point
from analysis.en13205.summary import in_full
from analysis.errors import DataError
from analysis.verdicts import Check, Verdict, overall
from instruments.errors import InputError
from rig.evaluations.outcome import Outcome
from rig.evaluations.sampler.exports import is_export
from rig.evaluations.sampler.pairs import PairOptions, read_pairs
from rig.evaluations.sampler.table import Measured, read_efficiencies
from rig.reports.model import Report, Section
from rig.reports.sampler import tables
from rig.reports.sampler.clause9 import Account, sections
from rig.tables.grid import read_grids


@dataclass(frozen=True)
class Sources:
    """Tables of efficiencies, or exports in pairs, and how to read them."""

    files: Sequence[Path]
    #: A table of the inlet's efficiency. The `files` then hold the internal penetration.
    inlet: Path | None = None
    hints: Sequence[str] = ()
    efficiency_unit: str | None = None
    #: For the sizes that have none of their own.
    u_diameter_percent: float | None = None
    pairs: PairOptions = field(default_factory=PairOptions)
    #: Whole numbers in a table are no counts.
    equal_weights: bool = False


def evaluate_sampler(sources: Sources, settings: Settings) -> Outcome:
    """Without a limit on U there is no criterion, and so a verdict only if something is wrong."""
    measured, name = _read(sources), sources.files[0].stem
    inlet = Measured([], [], Counter())
    if sources.inlet:
        inlet = _table(sources.inlet, sources)
    try:
        evaluation = evaluate(measured.points, settings, inlet.points)
    except DataError as error:
        raise InputError(f"{sources.files[0]}: {error}.") from error
    requirements = rules.design(evaluation, name)
    verdicts = [
        _unless_leak_decides(
            performance(condition, settings.limit, name, requirements),
            evaluation,
            condition,
            measured.points,
        )
        for condition in evaluation.conditions
    ]
    verdict = None if settings.limit is None else overall(check.verdict for check in verdicts)
    if verdict is None and any(condition.problems for condition in evaluation.conditions):
        verdict = Verdict.INCOMPLETE
    left_out = measured.left_out + inlet.left_out
    notes = [*measured.notes, *inlet.notes, *(f"left out {n} {why}" for why, n in left_out.items())]
    if settings.plateau and settings.method == "polygonal":
        notes.append("the declared plateau is not fitted: a polygon follows the data as they are")
    if settings.nominal_flow is None and evaluation.nominal_flow:
        notes.append(f"{evaluation.nominal_flow:.4g} l/min is taken as the nominal flow")
    account = Account(name, evaluation, requirements, verdicts, [("Data", note) for note in notes])
    opening = Section("Summary", [tables.performance(verdicts), tables.curves(evaluation)])
    return Outcome(
        _document(evaluation, verdict, requirements, verdicts) | {"left_out": left_out},
        tables.summary(evaluation, requirements, verdicts),
        lambda: Report(f"Sampler efficiency by EN 13205-2: {name}", [opening, *sections(account)]),
        verdict,
        [*notes, *tables.remarks(evaluation)],
    )


def _unless_leak_decides(
    check: Check, evaluation: Evaluation, condition: Condition, points: Sequence[Point]
) -> Check:
    """A leak scales the whole curve, so the verdict must also hold for one that begins at 1."""
    if check.verdict not in (Verdict.PASS, Verdict.FAIL) or evaluation.settings.declares_plateau:
        return check
    start = Start.of_points(condition.nominal.points)
    if not start or not off_one([start]):
        return check
    mended = [replace(point, efficiency=point.efficiency / start.level) for point in points]
    found = f"the curve begins at {100 * start.level:.0f} % and not at 100 % (8.2)"
    if condition.name not in crossing_limit(evaluation, mended):
        return check.noting(f"{found}, which does not decide the verdict")
    advice = "Look for a leak, or declare a plateau if the sampler is known to have one"
    return check.overruled(Verdict.INVALID, f"{found}, and that decides the verdict. {advice}")


def _table(path: Path, sources: Sources) -> Measured:
    return read_efficiencies(path, sources.hints, sources.efficiency_unit, sources.equal_weights)


def _read(sources: Sources) -> Measured:
    files, hints = sources.files, sources.hints
    if any(map(is_export, read_grids(files[0], hints))):
        if sources.equal_weights:
            raise InputError(f"{files[0]}: a sizer's export holds counts. Drop --equal-weights.")
        measured = read_pairs(files, sources.pairs, hints)
    elif sources.pairs != PairOptions():
        options = "--specimen, --flow, --density and --shape-factor"
        raise InputError(f"{files[0]}: it is a table, and {options} are for sizer exports.")
    elif len({path.resolve() for path in files}) < len(files):
        raise InputError(f"{files[-1]}: a table is named twice, and would count as a repeat.")
    else:
        each = [_table(path, sources) for path in files]
        measured = Measured(
            [point for one in each for point in one.points],
            [note for one in each for note in one.notes],
            sum((one.left_out for one in each), Counter()),
        )
    if (percent := sources.u_diameter_percent) is None:
        return measured
    points = [
        replace(p, u_diameter_um=p.diameter_um * percent / 100) if p.u_diameter_um is None else p
        for p in measured.points
    ]
    return replace(measured, points=points)


def _document(
    evaluation: Evaluation,
    verdict: Verdict | None,
    requirements: Sequence[Check],
    verdicts: Sequence[Check],
) -> dict[str, object]:
    settings = evaluation.settings
    return {
        "verdict": verdict,
        "convention": settings.convention.name,
        "method": settings.method,
        "nominal_flow_lpm": evaluation.nominal_flow,
        "flow_basis": settings.flow_basis,
        "correction": settings.correction,
        "distributions": len(evaluation.distributions),
        "U": evaluation.U,
        "worst_condition": evaluation.worst.name or None,
        "conditions": [in_full(evaluation, condition) for condition in evaluation.conditions],
        "checks": verdicts,
        "requirements": requirements,
    }
