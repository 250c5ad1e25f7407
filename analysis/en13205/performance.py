"""The verdict of 9.9."""

import math
from collections.abc import Sequence
from dataclasses import replace

from analysis.en13205.budget import COVERAGE
from analysis.en13205.evaluation import Condition
from analysis.repeatability import in_quadrature, of_deviation, scaled
from analysis.verdicts import Check, Verdict

_U = "expanded uncertainty"


def _percent(fraction: float | None) -> float | None:
    return None if fraction is None else round(100 * fraction, 12)


def no_performance(device: str, limit: float | None, reason: str) -> Check:
    check = Check("9.9", device, _U, None, "%", _percent(limit), Verdict.INCOMPLETE)
    return check.noting(reason)


def performance(
    condition: Condition, limit: float | None, device: str, requirements: Sequence[Check]
) -> Check:
    """U against the user's limit (9.9). Only a sound experiment passes or fails a sampler."""
    quantity = _U + (f", {condition.name}" if condition.name else "")
    budget = condition.budget
    check = Check(
        "9.9", device, quantity, _percent(budget.U), "%", _percent(limit), Verdict.INCOMPLETE
    )
    if condition.problems:
        return replace(check, value=None).noting("; ".join(condition.problems))
    check = _with_uncertainty(check, condition)
    if condition.missing:
        lacking = ", ".join(condition.missing)
        check = check.noting(
            f"at least {100 * budget.U_at_least:.1f} %; missing components: {lacking}"
        )
    if limit is None:
        return check.noting("no limit on U was given; take it from EN 13205-1")
    if budget.U_at_least > limit:
        check = replace(check, verdict=Verdict.FAIL)
    elif budget.U is not None:
        check = replace(check, verdict=Verdict.PASS)
    for verdict, words in ((Verdict.INVALID, "not met"), (Verdict.INCOMPLETE, "not shown")):
        if unmet := [each.quantity for each in requirements if each.verdict is verdict]:
            check = check.overruled(verdict, f"{words}: {', '.join(unmet)}")
    return check


def _with_uncertainty(check: Check, condition: Condition) -> Check:
    """How far U itself could move in another test: ∂U/∂u_i = k·u_i/u_c.

    The spread is estimated from few specimens, and the bias from their mean curve. The bias is
    taken to move alike in all size distributions, which gives an upper bound of its term.
    """
    b, n = condition.budget, len(condition.nominal.specimen_ratios)
    if not b.u_combined or b.u_variability is None or b.u_bias is None:
        return check
    per_u = 100 * COVERAGE / b.u_combined
    of_bias = in_quadrature([b.u_calibration, b.u_model, b.u_variability / math.sqrt(n)])
    of_spread = of_deviation(b.u_variability, n - 1)
    check = check.with_term("estimate of the bias", scaled(of_bias, per_u * b.u_bias))
    return check.with_term("estimate of the variability", of_spread * per_u * b.u_variability)
