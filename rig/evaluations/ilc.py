"""`airrig evaluate ilc`: the scores of an inter-laboratory comparison."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from analysis.errors import DataError
from analysis.ilc.scheme import UNITS, Scheme
from analysis.ilc.scores import Reported, Score, score
from analysis.rounding import rounded
from instruments.errors import InputError, unknown
from rig.evaluations.outcome import Outcome
from rig.reports import model
from rig.tables.table import Table, read_table


def evaluate_ilc(
    path: Path, reference_lab: str | None = None, hints: Sequence[str] = ()
) -> Outcome:
    table = read_table(path, ("gas", "run", "lab", "unit", "x1", "u", "U"), hints)
    results = [result for line in table.lines if (result := _reported(table, line))]
    labs = {result.lab for result in results}
    if not results or reference_lab not in (None, *labs):
        cause = unknown("laboratory", reference_lab, labs) if results else "it holds no results."
        raise InputError(f"{path}: {cause}")
    try:
        scores, levels = score(results, reference_lab, Scheme())
    except DataError as error:
        raise table.error(error.row, str(error)) from error
    summary = _categories(scores)
    every = model.Table(
        "All scores",
        ("Gas", "Run", "Laboratory", "z′", "En", "Category"),
        [
            (s.gas, s.run, s.lab, rounded(s.z_prime, 2), s.en and rounded(s.en, 2), s.category)
            for s in scores
        ],
    )
    sections = [model.Section("Scores", [summary, every])]
    return Outcome(
        {"scores": scores, "runs": levels},
        [summary],
        lambda: model.Report("Inter-laboratory comparison", sections),
        notes=table.notes,
    )


def _reported(table: Table, line: int) -> Reported | None:
    """None where a laboratory reported nothing."""
    columns = [name for name in table.header if re.fullmatch(r"[xX]\d+", name)]
    values = tuple(x for name in columns if (x := table.number(line, name)) is not None)
    if not values:
        return None
    gas, run, lab, unit = (table.text(line, name) for name in ("gas", "run", "lab", "unit"))
    if (unit := re.sub("[µμ]", "u", unit)) not in UNITS:
        raise table.error(line, unknown("unit", unit, UNITS).rstrip("."))
    u, U = table.number(line, "u"), table.number(line, "U")
    if u is None or U is None:
        raise table.error(line, "u or U is missing")
    return Reported(
        gas.upper(), int(run) if run.isdecimal() else run, lab, unit, values, u, U, line
    )


def _categories(scores: list[Score]) -> model.Table:
    counts, categories = Counter((s.lab, s.category) for s in scores), range(1, 8)
    return model.Table(
        "Results per category",
        ("Laboratory", *map(str, categories)),
        [(lab, *(counts[lab, n] for n in categories)) for lab in sorted({s.lab for s in scores})],
    )
