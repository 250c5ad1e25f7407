"""Cases whose data are built so that the answer follows by hand."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path

from rig.api import evaluate
from rig.validation.cases import Case, Comparison


def _table(folder: Path, header: str, rows: Iterable[Iterable[float]]) -> Path:
    lines = [header, *(",".join(f"{cell:.6f}" for cell in row) for row in rows)]
    (path := folder / "data.csv").write_text("\n".join(lines), encoding="utf-8")
    return path


def _equivalence(folder: Path) -> Iterator[Comparison]:
    days = ((x + 0.5, x - 0.5, 1.1 * x + 1, 1.1 * x - 1) for x in range(10, 90))
    path = _table(folder, "rm1,rm2,ams1,ams2", days)
    found = evaluate("equivalence", path, fraction="PM10", correction="none", outliers="none")
    yield Comparison("u_bs of the samplers, µg/m³", math.sqrt(1 / 2), found["u_bs_rm"], 1e-6)
    yield Comparison("u_bs of the monitors, µg/m³", math.sqrt(4 / 2), found["u_bs_ams"], 1e-6)
    whole = {d["candidate"]: d for d in found["datasets"] if d["subset"] == "all"}
    for name, a, W in (("ams1", 1.0, 24.0), ("ams2", -1.0, 16.0)):
        yield Comparison(f"slope of {name}", 1.1, whole[name]["slope"], 1e-6)
        yield Comparison(f"intercept of {name}, µg/m³", a, whole[name]["intercept"], 1e-5)
        yield Comparison(f"W of {name}, %", W, whole[name]["W_percent"], 1e-3)


def _calibration(folder: Path) -> Iterator[Comparison]:
    path = _table(folder, "x,u_x,y,u_y", ((3 + 2 * y, 0.3, y, 0.2) for y in range(1, 6)))
    found = evaluate("calibration", path, model="linear")
    # Each point has the variance 0.3² + (2·0.2)² = 0.25 in x, and Σ(y − 3)² is 10.
    expected = {"b0": (3.0, math.sqrt(0.25 * (1 / 5 + 9 / 10))), "b1": (2.0, math.sqrt(0.25 / 10))}
    for n, (name, (b, u)) in enumerate(expected.items()):
        yield Comparison(name, b, found["coefficients"][n], 1e-5)
        yield Comparison(f"u({name})", u, found["uncertainties"][n], 1e-4)


def _alternative_method(folder: Path) -> Iterator[Comparison]:
    trials = ((1.05 * z + 1.2, 1.05 * z + 0.8, z + 0.1, z - 0.1) for z in range(10, 310, 10))
    found = evaluate("en14793", _table(folder, "am1,am2,rm1,rm2", trials))
    expected = {"c0": 1.0, "c1": 1.05, "s_r_am": 0.4 / math.sqrt(2), "s_r_rm": 0.2 / math.sqrt(2)}
    yield from (Comparison(name, value, found[name], 1e-5) for name, value in expected.items())


CASES = (
    Case(
        "By hand: equivalence",
        "Monitors at 1.1·x ± 1 and samplers at x ± 0.5, so that W = 2·|a + (b − 1)·50|/50",
        _equivalence,
    ),
    Case(
        "By hand: calibration line",
        "Five standards on x = 3 + 2·y with equal uncertainties, as in weighted least squares",
        _calibration,
    ),
    Case(
        "By hand: alternative method",
        "Pairs at 1.05·z + 1 ± 0.2 against pairs at z ± 0.1",
        _alternative_method,
    ),
)
