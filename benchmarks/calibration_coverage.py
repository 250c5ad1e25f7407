"""How often the 95 % interval of a predicted value covers the truth, over seeded calibrations.

Each has eight standards with errors in both variables, a shared error of the parent gas, and one
unknown. The baseline is the same fit told nothing of the shared error.

    python benchmarks/calibration_coverage.py [--count 1000]
"""

import argparse
import sys
from itertools import combinations
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from analysis.calibration.curve import Standard
from analysis.calibration.fitting import calibrate

TRUTHS = {
    "linear": lambda y: 2 + 1.05 * y,
    "quadratic": lambda y: 2 + 1.05 * y + 2e-4 * y**2,
    "cubic": lambda y: 2 + 1.05 * y + 2e-4 * y**2 - 2e-7 * y**3,
    "power": lambda y: 2 + 0.7 * y**1.08,
    "exponential": lambda y: -1500 + 1502 * np.exp(6e-4 * y),
}
RESPONSES = np.linspace(20, 500, 8)
SHARED = 0.004


def coverage(model, count, truth=None, correlated=True):
    """In per cent."""
    true, random, covered = TRUTHS[truth or model], np.random.default_rng(6143), 0
    x = true(RESPONSES)
    own, u_y = 0.3 + 0.003 * x, 0.2 + 0.002 * RESPONSES
    between = {(i, j): SHARED**2 * x[i] * x[j] for i, j in combinations(range(len(x)), 2)}
    for _ in range(count):
        stated = x * (1 + SHARED * random.normal()) + random.normal(0, own)
        rows = zip(
            stated, np.hypot(own, SHARED * x), random.normal(RESPONSES, u_y), u_y, strict=True
        )
        curve = calibrate([Standard(*row) for row in rows], model, between if correlated else None)
        y = random.uniform(20, 500)
        (found,) = curve.predict([random.normal(y, 0.4)], [0.4])
        covered += abs(found.x - true(y)) <= 1.96 * found.u_x
    return 100 * covered / count


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=1000)
    count = parser.parse_args().count
    found = {model: coverage(model, count) for model in TRUTHS}
    found["auto, on the quadratic"] = coverage("auto", count, "quadratic")
    baseline = coverage("linear", count, correlated=False)
    for name, percent in found.items():
        print(f"{name:24}{percent:5.1f} %   {percent / 95:.3f} of the nominal 95 %")
    print(f"{'linear, no covariances':24}{baseline:5.1f} %   {baseline / 95:.3f} (baseline)")
    return 0 if all(93 <= percent <= 97 for percent in found.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
