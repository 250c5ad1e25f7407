"""An evaluation by EN 13205-2 as tables, the same in the terminal and in the report."""

from collections.abc import Sequence
from dataclasses import fields
from statistics import fmean

from analysis.en13205.budget import Budget
from analysis.en13205.estimate import Estimate
from analysis.en13205.evaluation import Condition, Evaluation
from analysis.en13205.points import Point, by_size, grouped
from analysis.en13205.summary import specimen_d50
from analysis.en13205.table2 import GSDS
from analysis.evidence import State
from analysis.rounding import general, plus_minus, rounded
from analysis.verdicts import Check, Verdict
from rig.reports.model import Table
from rig.reports.wording import check_row, checks_table

_BUDGET = {
    "u_calibration": "Calibration of the test system (8.4.2)",
    "u_model": "Estimate of the concentration (8.4.3)",
    "u_bias": "Bias (8.4.4)",
    "u_variability": "Variability of the specimens (8.4.5)",
    "u_flow": "Excursion from the nominal flow (8.4.6)",
    "u_random": "Random, combined",
    "u_non_random": "Non-random, combined",
    "u_combined": "Combined (Formula 15)",
    "U": "Expanded, U (k = 2)",
    "U_at_least": "U is at least",
}
_MET = {Verdict.PASS: "met", Verdict.INVALID: "NOT MET", Verdict.INCOMPLETE: "not shown"}
_SERIES_PER_TABLE = 9


def label(condition: Condition) -> str:
    return condition.name or "As tested"


def at(condition: Condition) -> str:
    """For the end of a caption."""
    return f", {condition.name}" if condition.name else ""


def _figure(value: float | None, decimals: int, u: float | None = None) -> str:
    return "-" if value is None else plus_minus(value, u, decimals)


def summary(
    evaluation: Evaluation, requirements: Sequence[Check], verdicts: Sequence[Check]
) -> list[Table]:
    return [curves(evaluation), budget(evaluation), met(requirements), performance(verdicts)]


def remarks(evaluation: Evaluation) -> list[str]:
    return [
        f"{condition.name}: {text}" if condition.name else text
        for condition in evaluation.conditions
        for text in (
            *condition.problems,
            *condition.notes,
            *(f"u_{name} is missing: {why}" for name, why in condition.missing.items()),
        )
    ]


def curves(evaluation: Evaluation) -> Table:
    def column(c: Condition) -> list[str]:
        fit, best = next(iter(c.nominal.fits.values()), None), c.best_flow
        doubt = ", beyond the flows tested" if best and best.extrapolated else ""
        return [
            fit.form.name if fit else "polygon",
            _figure(c.cut.d50_um, 3, c.cut.u_d50_um),
            _figure(c.cut.sharpness, 3, c.cut.u_sharpness),
            f"{rounded(c.bias.min(), 3)} to {rounded(c.bias.max(), 3)}",
            f"{len(evaluation.beyond(c))} of {len(c.bias)}",
            f"{best.flow_lpm:.3g} l/min, RMS bias {rounded(best.u_bias, 3)}{doubt}"
            if best
            else "-",
        ]

    names = (
        *("Curve", "D50 in µm", "Sharpness, √(D16/D84)", "Bias"),
        *("Distributions beyond ±0.1", "Flow of least bias"),
    )
    return Table(
        f"Against the target '{evaluation.settings.convention.name}' (± standard uncertainty)",
        ("", *map(label, evaluation.conditions)),
        list(zip(names, *map(column, evaluation.conditions), strict=True)),
    )


def budget(evaluation: Evaluation) -> Table:
    columns = [(label(condition), condition.budget) for condition in evaluation.conditions]
    if len(columns) > 1 and evaluation.U is not None:
        columns.append(("Worst case (8.4.7.6)", evaluation.worst.budget))
    is_whole = all(each.U is not None for _, each in columns)
    rows = [
        (
            _BUDGET[field.name],
            *(
                "missing" if (u := getattr(b, field.name)) is None else rounded(u, 4)
                for _, b in columns
            ),
        )
        for field in fields(Budget)
        if field.name != "U_at_least" or not is_whole
    ]
    caption = "Uncertainty, as fractions of the ideal concentration"
    return Table(caption, ("Component", *(name for name, _ in columns)), rows)


def is_void(check: Check) -> bool:
    """Whether something that it rests on was contradicted, so that its value tells nothing."""
    return any(item.state is State.CONTRADICTED for item in check.evidence)


def met(requirements: Sequence[Check]) -> Table:
    def row(check: Check) -> tuple[object, ...]:
        clause, _, quantity, value, U, limit, _, _, remark = check_row(check)
        if is_void(check):  # the cause is the same in every row, and the summary gives it
            return clause, quantity, value, U, limit, "not valid", "see 9.11"
        return clause, quantity, value, U, limit, _MET[check.verdict], remark

    header = ("Clause", "Requirement", "Found", "U (k=2)", "Asked", "Result", "Remark")
    return Table("Requirements on the experiment", header, list(map(row, requirements)))


def performance(verdicts: Sequence[Check]) -> Table:
    return checks_table(verdicts, "Performance (9.9)")


def efficiencies(caption: str, points: Sequence[Point]) -> list[Table]:
    """Every value, with a row per size and a column per specimen and repeat (9.7)."""
    series = sorted(grouped(points, lambda point: (point.specimen, point.repeat)))
    sizes, tables = by_size(points), []

    def cell(same: Sequence[Point], key: tuple[str, str]) -> str:
        values = [
            rounded(p.efficiency, 4).of(f"[{p.position}]" if p.position else "")
            for p in same
            if (p.specimen, p.repeat) == key
        ]
        return values[0] if len(values) == 1 else "; ".join(values)

    if any(point.position for point in points):
        caption += " [position]"
    for first in range(0, len(series), _SERIES_PER_TABLE):
        keys = series[first : first + _SERIES_PER_TABLE]
        header = ("D in µm", *(f"{name}, {repeat}" if repeat else name for name, repeat in keys))
        rows = [
            (general(fmean(p.diameter_um for p in same), 4), *(cell(same, key) for key in keys))
            for same in sizes
        ]
        tables.append(Table(caption + (", continued" if first else ""), header, rows))
    return tables


def specimens(evaluation: Evaluation, condition: Condition) -> Table:
    def row(name: str, Q: float | None, estimate: Estimate) -> tuple[str, ...]:
        fit, bias = estimate.fits.get(name), estimate.specimen_ratios[name].mean()
        test = fit.lack_of_fit if fit else None
        separates = evaluation.settings.convention.separates
        return (
            name,
            general(Q, 4) if Q else "-",
            _figure(specimen_d50(estimate, name) if separates else None, 3),
            rounded(evaluation.settings.correction * bias - 1, 3),
            ", ".join(f"{key} {x:.4g}" for key, x in fit.values.items()) if fit else "-",
            (fit and fit.problem) or (f"p = {test.p:.2g} ({test.test})" if test else "-"),
        )

    flows = ((evaluation.nominal_flow, condition.nominal), *condition.other_flows.items())
    return Table(
        f"The specimens{at(condition)}",
        ("Specimen", "l/min", "D50 in µm", "Mean bias", "Parameters", "Lack of fit"),
        [
            row(name, Q, estimate)
            for Q, estimate in flows
            for name in sorted(estimate.specimen_curves)
        ],
    )


def bias(evaluation: Evaluation, condition: Condition) -> Table:
    A = evaluation.distributions
    cells = dict(zip(zip(A.mmad, A.gsd, strict=True), condition.bias, strict=True))
    return Table(
        f"Bias by MMAD in µm (rows) and GSD (columns){at(condition)}",
        ("MMAD", *(rounded(gsd, 2) for gsd in GSDS)),
        [
            (
                general(mmad),
                *(rounded(cells[mmad, g], 3) if (mmad, g) in cells else "" for g in GSDS),
            )
            for mmad in sorted(set(A.mmad))
        ],
    )


def beyond(evaluation: Evaluation, condition: Condition) -> Table:
    rows: dict[tuple[float, str], list[str]] = {}
    for mmad, gsd, value in evaluation.beyond(condition):
        rows.setdefault((gsd, "above +0.1" if value > 0 else "below −0.1"), []).append(
            general(mmad)
        )
    return Table(
        f"Size distributions whose bias exceeds ±0.1{at(condition)}",
        ("GSD", "Bias", "MMAD in µm"),
        [(rounded(gsd, 2), side, ", ".join(own)) for (gsd, side), own in sorted(rows.items())],
    )
