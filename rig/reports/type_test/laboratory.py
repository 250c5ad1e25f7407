"""One laboratory test, under the six headings of Annex D, item g."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from analysis.en16450.table1 import ROWS
from analysis.rounding import significant
from analysis.verdicts import BUDGET, EVIDENCE, Check
from instruments.config.units import amount
from rig.files.sequence import Test, parameters_of
from rig.reports import evidence
from rig.reports.equipment import equipment_table
from rig.reports.model import Block, Heading, Section, Table, Text
from rig.reports.timelines import timeline_of
from rig.reports.type_test.methods import METHODS
from rig.reports.verdicts import budget_table, margins_figure
from rig.reports.wording import results_table, when
from rig.running.stored import StoredRun

#: What the keys of a check's details are called.
_FIGURES = {
    "daily_means": "daily means, µg/m³",
    "standard_deviation": "s, µg/m³",
    "measurements_lpm": "measurements, l/min",
    "three_minute_means_lpm": "3-minute means every half hour, l/min",
    "nominal": "results of the three nominal visits",
    "nominal_mean": "nominal mean",
    "extreme": "results at the extreme",
    "at_40_90_40": "readings at 40 %, 90 % and 40 %, µg/m³",
    "equilibration_min": "times to equilibrium at 90 % and 40 %, min",
    "delta_P_hpa": "ΔP, hPa",
    "delta_t_min": "Δt, min",
    "P_0_hpa": "P_0, hPa",
    "applied": "level applied, µg/m³",
    "mean": "mean reading, µg/m³",
    "compared": "settings compared",
}


def laboratory_section(stored: StoredRun, test: Test, title: str) -> Section:
    procedure, text = test.procedure, METHODS[test.procedure.KEY]
    checks = [result.check for result in stored.results if result.test == test.number]
    criteria = [
        Text(f"Table 1, row {row.number}. {row.characteristic}: {row.criterion}.")
        for row in (ROWS[number - 1] for number in text.rows)
    ]
    attempts = [attempt for attempt in stored.progress.attempts if attempt.test == test.number]
    if not attempts:
        return Section(title, [*criteria, Text("This test was not begun.")])
    period = (
        f"{when(attempts[0].start.utc)} to {when((attempts[-1].end or attempts[-1].start).utc)}"
    )
    figures = Table(
        "The figures behind them", ("Device", "Quantity", "Figures"), figure_rows(checks)
    )
    blocks: list[Block] = [
        Heading("Criterion"),
        *(criteria or [Text("7.4.2.1: the maker's warm-up time, or else at least 4 h.")]),
        Heading("Equipment"),
        equipment_table(stored, (need.role for need in procedure.needs())),
        Heading("Method"),
        Text(text.method),
        Table("", (), [("Carried out", period), ("Settings", "; ".join(_settings(test)))]),
        Heading("Evaluation"),
        Text(text.evaluation),
        Heading("Uncertainty"),
        Text(text.uncertainty),
        *budget_table(checks),
        Heading("Results"),
        results_table(stored.results, test.number) if checks else Text("Not evaluated yet."),
        *evidence.of_test(evidence.numbered(stored.results, test.number)),
        *margins_figure(checks),
        *([figures] if figures.rows else []),
        *timeline_of(stored, test),
    ]
    return Section(title, blocks)


def _settings(test: Test) -> Iterator[str]:
    """Its parameters, but for the names of roles, which the equipment shows."""
    roles = {need.parameter for need in test.procedure.needs()}
    for name, parameter in parameters_of(type(test.procedure)).items():
        if name in roles or (value := getattr(test.procedure, name)) is None:
            continue
        unit = getattr(getattr(parameter, "item", parameter), "units", "") or ""
        items = value if isinstance(value, tuple) else (value,)
        told = [amount(x, unit) if isinstance(x, float) else _figure(x) for x in items]
        yield f"{parameter.name}: {', '.join(told)}"


def figure_rows(checks: Sequence[Check]) -> list[tuple[str, str, str]]:
    rows = [(c.device, c.quantity, "\n".join(_figures(c.details))) for c in checks]
    return [row for row in rows if row[2]]


def _figures(details: Mapping[str, Any]) -> Iterator[str]:
    for key, value in details.items():
        if key not in (BUDGET, EVIDENCE) and value not in (None, []):
            name = _FIGURES.get(key) or re.sub("_lpm$", ", l/min", key).replace("_", " ")
            yield f"{name}: {_figure(value)}"


def _figure(value: Any) -> str:
    if isinstance(value, list):
        return (" | " if value and isinstance(value[0], list) else ", ").join(map(_figure, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return significant(value, 5 if abs(value) >= 10 else 3)
    return "–" if value is None else str(value)
