"""Commercial rounding, for display only: verdicts are made on unrounded values."""

from decimal import ROUND_HALF_UP, Context, Decimal

_WIDE = Context(prec=400)


def rounded(value: float, decimals: int) -> str:
    """Half away from zero, on the decimal digits that a person sees (2.675 gives 2.68)."""
    digits = Decimal(f"{value:.15g}").quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP, _WIDE)
    return f"{digits if digits else abs(digits):f}"


def beside_limit(value: float, limit: float | None) -> str:
    """Two decimals, and more where fewer would make the value look equal to its limit."""
    if value == int(value):
        return rounded(value, 0)
    for decimals in range(2, 7):
        text = rounded(value, decimals)
        if limit is None or abs(float(text)) != abs(limit):
            return text
    return rounded(value, 2)
