"""Figures as the gas reports print them."""

import math

from analysis.rounding import Rounded, fixed, general, rounded


def fraction(value: float | None, unit: str) -> str | None:
    """With the decimals that analysers resolve in that unit."""
    return fixed(value, {"pmol/mol": 0, "nmol/mol": 2, "umol/mol": 3}.get(unit, 6))


def with_uncertainty(value: float, u: float) -> tuple[str, str]:
    """u to three digits, and the value to the same place."""
    if not (u > 0 and math.isfinite(u) and math.isfinite(value)):
        return general(value, 8), general(u, 3)
    place = math.floor(math.log10(u)) - 2
    if -8 <= place <= 0:
        return rounded(value, -place), rounded(u, -place)
    digits = math.floor(math.log10(abs(value) or u)) - place
    return Rounded(f"{value:.{min(max(digits, 0), 15)}e}", value, -1), Rounded(f"{u:.2e}", u, -1)
