"""Cases whose answers are in print."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from analysis.en13205.conventions import CONVENTIONS
from analysis.en13205.table2 import of_interest
from rig.api import evaluate
from rig.files.starters import EXAMPLES
from rig.validation.cases import Case, Comparison

JRC = EXAMPLES / "jrc-ilc-2019"
_REPORT = "Barbiere, Lagler and Borowiak, EUR 29896 EN, © European Union 2019, CC BY 4.0"
#: From the printed results its En is −1.002, which is category 3. Table 7 has 1.
_MISJUDGED = ("NO2", "4", "F")
#: Table 8 repeats the row before.
_MISPRINTED = ("O3", "5")
_TABLE_52 = {
    ("NO", "1"): -2.23,
    ("NO", "5"): -2.34,
    ("NO2", "2"): -2.09,
    ("NO2", "6"): -2.17,
    ("NO2", "8"): -2.50,
    ("NO2", "10"): -2.21,
}


def _printed(table: str) -> list[dict[str, str]]:
    return list(csv.DictReader((JRC / f"published-{table}.csv").read_text("utf-8").splitlines()))


def _evaluated(part: str) -> list[dict[str, Any]]:
    return list(evaluate("ilc", JRC / "results.csv", reference_lab="G")[part])


def _scores(_: Path) -> Iterator[Comparison]:
    scores = {(s["gas"], str(s["run"]), s["lab"]): s for s in _evaluated("scores")}
    printed = {(r["gas"], r["run"], r["lab"]): int(r["category"]) for r in _printed("categories")}
    same = [key for key, n in printed.items() if scores.get(key, {}).get("category") == n]
    yield Comparison("results scored", 233, len(scores))
    yield Comparison("other categories as printed", 232, len(set(same) - {_MISJUDGED}))
    yield Comparison("En of F for NO2, run 4, by hand", -1.002, scores[_MISJUDGED]["en"], 0.001)
    for (gas, run), z in _TABLE_52.items():
        yield Comparison(f"z′ of F for {gas}, run {run}", z, scores[gas, run, "F"]["z_prime"], 0.01)


def _assigned(_: Path) -> Iterator[Comparison]:
    printed = {(row["gas"], row["run"]): row for row in _printed("assigned-values")}
    for run in _evaluated("runs"):
        if (key := (run["gas"], str(run["run"]))) != _MISPRINTED:
            for column, name in (("X", "assigned"), ("u_X", "u_assigned")):
                what = f"{column} of {key[0]}, run {key[1]}"
                yield Comparison(what, float(printed[key][column]), run[name], 0.011)


def _precision(_: Path) -> Iterator[Comparison]:
    runs = _evaluated("runs")
    for row in _printed("precision"):
        distances = {
            abs(r["group_mean"] - float(row["group_mean"])): r
            for r in runs
            if r["gas"] == row["gas"]
        }
        tolerance = 0.0011 if row["gas"] == "CO" else 0.11  # about one unit of the last digit
        for name in filter(row.get, ("r", "R")):
            what = f"{name} of {row['gas']} at {row['group_mean']}"
            yield Comparison(what, float(row[name]), distances[min(distances)][name], tolerance)


def _conventions(_: Path) -> Iterator[Comparison]:
    for name, diameter in (("respirable", 4.0), ("thoracic", 10.0), ("inhalable", 100.0)):
        share = float(CONVENTIONS[name].F(np.array([diameter]))[0])
        yield Comparison(f"{name} convention at {diameter:g} µm", 0.5, share, 0.005)
    for name, count in (("inhalable", 354), ("thoracic", 325), ("respirable", 216)):
        yield Comparison(
            f"{name} size distributions", count, len(of_interest(CONVENTIONS[name]).mmad)
        )


CASES = (
    Case("Published: comparison scores", f"Tables 7 and 52 of {_REPORT}", _scores),
    Case(
        "Published: assigned values",
        f"Table 8, without its misprinted O3 run 5, of {_REPORT}",
        _assigned,
    ),
    Case(
        "Published: repeatability and reproducibility", f"Tables 47 to 51 of {_REPORT}", _precision
    ),
    Case(
        "Published: sampling conventions",
        "The 50 % points of EN 481; EN 13205-2, Table 2",
        _conventions,
    ),
)
