"""Warm-up (7.4.2.1), mains failure (Table 1, row 10) and operational parameters (7.5.4)."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from analysis.en16450 import limits
from analysis.samples import Samples
from analysis.verdicts import Check, Limit, Sense, Verdict


def warm_up(device: str, seconds: float | None, required: float, after: Samples) -> Check:
    """The time given to warm up. A monitor cannot fail it, but it must measure afterwards."""
    limit = Limit("7.4.2.1", "warm-up time", required / 3600, "h", Sense.AT_LEAST)
    check = limit.check(device, None if seconds is None else seconds / 3600)
    if after.mean() is None:
        return check.overruled(Verdict.INCOMPLETE, "no valid readings after the warm-up")
    if check.verdict is Verdict.FAIL:
        return check.overruled(Verdict.INVALID, "the warm-up was cut short")
    return check


def restart_limit(seconds: float) -> Limit:
    """The standard asks for an automatic restart and sets no time, so the laboratory does."""
    return Limit("Table 1, row 10", "automatic restart", seconds / 60, "min", Sense.AT_MOST)


def automatic_restart(device: str, limit: Limit, first_valid: float | None) -> Check:
    """`first_valid` is the time from the return of the mains to a valid reading, in seconds."""
    if first_valid is not None:
        return limit.check(device, first_valid / 60)
    return replace(limit.missing(device, "it did not resume by itself"), verdict=Verdict.FAIL)


def settings_kept(
    device: str, before: Mapping[str, float], after: Mapping[str, float], lost: Collection[str] = ()
) -> Check:
    """`lost` are those that an earlier loss of power has reset already."""
    if not before or not after:
        return limits.SETTINGS_LOST.missing(device, "its settings could not be read")
    changed = [name for name, value in before.items() if after.get(name) != value or name in lost]
    return limits.SETTINGS_LOST.check(device, len(changed), compared=len(before)).noting(
        f"changed: {', '.join(changed)}" if changed else ""
    )


def operational_parameters(
    device: str, required: Collection[str], delivered: Collection[str], unmapped: Collection[str]
) -> Check:
    """How many required parameters did not arrive.

    `unmapped` ones were never asked for, because the bench file has no channel for them. That
    says nothing about the monitor.
    """
    if not delivered:
        return limits.PARAMETERS_MISSING.check(device, None)
    absent = [name for name in required if name not in delivered and name not in unmapped]
    check = limits.PARAMETERS_MISSING.check(device, len(absent), delivered=list(delivered))
    if absent:
        return check.noting(f"not delivered: {', '.join(absent)}")
    if unmapped:
        return check.overruled(Verdict.INCOMPLETE, f"no channel for {', '.join(unmapped)}")
    return check
