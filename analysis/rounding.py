"""Commercial rounding, for display only: verdicts are made on unrounded values."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Self

_WIDE = Context(prec=400)


class Rounded(str):
    """A number as it is printed. It remembers its value, so that a workbook can hold that."""

    value: float
    #: Negative where their number is not fixed.
    decimals: int
    unit: str

    def __new__(cls, text: str, value: float = math.nan, decimals: int = 0, unit: str = "") -> Self:
        self = super().__new__(cls, text)
        self.value, self.decimals, self.unit = float(value), decimals, unit
        return self

    def of(self, unit: str) -> "Rounded":
        """Followed by its unit."""
        return Rounded(f"{self} {unit}".strip(), self.value, self.decimals, unit)


def rounded(value: float, decimals: int) -> Rounded:
    """Half away from zero, on the decimal digits that a person sees (2.675 gives 2.68)."""
    if not math.isfinite(value):
        return Rounded(str(value))
    digits = Decimal(f"{value:.15g}").quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, _WIDE)
    return Rounded(f"{digits if digits else abs(digits):f}", value, decimals)


def fixed(value: float | None, decimals: int = 2) -> Rounded | None:
    """For a table's cell, which stays empty where there is no value."""
    return None if value is None or math.isnan(value) else rounded(value, decimals)


def plus_minus(value: float, u: float | None, decimals: int) -> str:
    return rounded(value, decimals) + ("" if u is None else f" ± {rounded(u, decimals)}")


def significant(value: float, digits: int) -> Rounded:
    """To so many significant digits, but never coarser than a whole number."""
    size = math.floor(math.log10(abs(value))) if value and math.isfinite(value) else digits
    return rounded(value, min(12, max(0, digits - 1 - size)))


def general(value: float, digits: int = 6) -> Rounded:
    """Without trailing zeros, and with an exponent where it is very large or small."""
    return Rounded(f"{value:.{digits}g}", value, -1)


def beside_limit(value: float, limit: float | None) -> Rounded:
    """Two decimals, and more where fewer would make the value look equal to its limit."""
    if value == int(value):
        return rounded(value, 0)
    for decimals in range(2, 7):
        text = rounded(value, decimals)
        if limit is None or abs(float(text)) != abs(limit):
            return text
    return rounded(value, 2)
