"""7.5.6 and MCERTS 5.2: the availability of a monitor over all comparisons of its field test."""

from collections.abc import Sequence

from analysis.en16450.field import AVAILABILITY
from analysis.rounding import beside_limit
from analysis.verdicts import Check, Verdict, overall

_INTERRUPTED = "logging itself was interrupted; use the monitor's own files"


def of_one_comparison(check: Check, was_interrupted: bool) -> Check:
    """It cannot fail a monitor, since the other comparisons may make up for it."""
    if check.verdict is not Verdict.FAIL:
        return check
    if was_interrupted:
        return check.overruled(Verdict.INVALID, _INTERRUPTED)
    return check.overruled(Verdict.INCOMPLETE, "the limit holds for all comparisons together")


def has_hours(check: Check) -> bool:
    """Whether the comparison was completed, and what it lacks is the monitor's fault."""
    return check.value is not None and check.verdict is not Verdict.INVALID


def pooled(device: str, parts: Sequence[tuple[str, Check]]) -> Check:
    """Formula (1). `parts` are the checks of separate periods, each with its origin."""
    evidence = dict.fromkeys(item for _, check in parts for item in check.evidence)
    return _pooled(device, parts).with_evidence(list(evidence))


def _pooled(device: str, parts: Sequence[tuple[str, Check]]) -> Check:
    figures = "; ".join(f"{origin}: {_worded(check)}" for origin, check in parts)
    if doubts := [check.verdict for _, check in parts if not has_hours(check)]:
        return AVAILABILITY.missing(device, "").overruled(overall(doubts), figures)
    t_field = sum(_field_h(check) for _, check in parts)
    t_available = sum(_field_h(check) * (check.value or 0) / 100 for _, check in parts)
    return AVAILABILITY.check(device, 100 * t_available / t_field, field_h=t_field).noting(figures)


def _field_h(check: Check) -> float:
    hours = check.details["field_h"]
    assert isinstance(hours, int | float)
    return hours


def _worded(check: Check) -> str:
    if check.value is None:
        return check.reason
    figure = f"{beside_limit(check.value, check.limit)} % of {_field_h(check):.0f} h"
    return figure if has_hours(check) else f"{figure}, but {check.reason}"
