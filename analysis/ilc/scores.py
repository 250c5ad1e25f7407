"""z′, En, ζ and the seven categories (EUR 29896 EN, Equations 1 and 2, Figure 12)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from analysis.ilc.results import Reported
from analysis.ilc.scheme import RunName

SATISFACTORY, QUESTIONABLE, UNSATISFACTORY = "satisfactory", "questionable", "unsatisfactory"
CATEGORIES = range(1, 8)
#: The most penalty points with which a laboratory need not repeat a gas.
MOST_POINTS = 1


@dataclass(frozen=True)
class Score:
    """What needs an uncertainty that was not reported is None. `U_bias` is En's denominator."""

    gas: str
    run: RunName
    lab: str
    mean: float
    u: float | None
    U: float | None
    bias: float
    bias_percent: float | None
    U_bias: float | None
    z: float | None
    z_prime: float
    zeta: float | None
    en: float | None
    signal: str
    u_is_too_large: bool
    category: int | None


def _size(score: float) -> float:
    """Without the last bits of a float, so that a score exactly at a limit is treated so."""
    return round(abs(score), 9)


def _ratio(bias: float, spread: float | None) -> float | None:
    return bias / spread if spread else None


def signal(z_prime: float) -> str:
    size = _size(z_prime)
    return SATISFACTORY if size <= 2 else QUESTIONABLE if size < 3 else UNSATISFACTORY


def category(z_prime: float, en_is_ok: bool, u_is_too_large: bool) -> int:
    if signal(z_prime) == SATISFACTORY:
        return 3 if not en_is_ok else 2 if u_is_too_large else 1
    return (4 if signal(z_prime) == QUESTIONABLE else 6) + (not en_is_ok)


def score(result: Reported, X: float, u_X: float, sigma_p: float) -> Score:
    """U_X is 2·u_X, and the laboratory's U is taken as it was reported."""
    bias, u, U = result.mean - X, result.u, result.U
    z_prime = bias / math.hypot(sigma_p, u_X)
    U_bias = None if U is None else math.hypot(U, 2 * u_X)
    en = _ratio(bias, U_bias)
    # With no uncertainty on either side, only exact agreement is covered.
    en_is_ok = _size(z_prime) == 0 if en is None else _size(en) < 1
    too_large = u is not None and _size(u) > _size(sigma_p)
    return Score(
        gas=result.gas,
        run=result.run,
        lab=result.lab,
        mean=result.mean,
        u=u,
        U=U,
        bias=bias,
        bias_percent=_ratio(100 * bias, X),
        U_bias=U_bias,
        z=_ratio(bias, sigma_p),
        z_prime=z_prime,
        zeta=None if u is None else _ratio(bias, math.hypot(u, u_X)),
        en=en,
        signal=signal(z_prime),
        u_is_too_large=too_large,
        category=None if u is None or U is None else category(z_prime, en_is_ok, too_large),
    )


def penalty_points(scores: Iterable[Score]) -> int:
    """One unsatisfactory z′ weighs as much as two questionable ones (section 3)."""
    return sum({QUESTIONABLE: 1, UNSATISFACTORY: 2}.get(s.signal, 0) for s in scores)
