"""From short averages to days: 7.5.5, the availability of 7.5.6 and the flags of 9.1."""

from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.en16450 import limits
from analysis.samples import ENOUGH, Floats

DAY = 86_400


class Flag(IntEnum):
    VALID = 0
    SCHEDULED = 1  # 9.1 a) to c): calibration, maintenance, filter change
    SUSPECT = 2  # 9.1 d), and whatever the monitor itself warns of


@dataclass(frozen=True)
class Series:
    """`middles` are those of the values' intervals, in rising order, in seconds since 1970."""

    middles: Floats
    interval: float
    values: Floats
    flags: NDArray[np.uint8]

    def within(self, since: float, until: float) -> NDArray[np.bool_]:
        """The values that reach into the period."""
        half = self.interval / 2
        return (self.middles + half > since) & (self.middles - half < until)

    def flagged(self, since: float, until: float, flag: Flag) -> Self:
        return replace(self, flags=np.where(self.within(since, until), np.uint8(flag), self.flags))


@dataclass(frozen=True)
class Capture:
    """The hours of a field test, and the values that 9.1 has flagged but kept."""

    field_h: float
    valid_h: float
    scheduled_h: float
    suspect_h: float
    too_negative: int
    over_range: int
    days: int
    valid_days: int

    @property
    def availability_percent(self) -> float:
        """7.5.6, Formula (1)."""
        return min(100.0, 100 * (self.valid_h + self.scheduled_h) / self.field_h)

    @property
    def data_capture_percent(self) -> float:
        return min(100.0, 100 * self.valid_h / self.field_h)


def tally(
    series: Series, day_start: int = 0, detection_limit: float = limits.DETECTION_LIMIT.value
) -> pd.DataFrame:
    """Sums per day, numbered from 1970. The tallies of several files or runs can be added."""
    if not len(series.middles):
        series = Series(np.zeros(1), series.interval, np.full(1, np.nan), np.zeros(1, np.uint8))
        return tally(series).iloc[:0]
    middles, values = series.middles, series.values
    first, last = (int((middles[at] - day_start) // DAY) for at in (0, -1))
    starts = np.searchsorted(middles, np.arange(first, last + 2) * float(DAY) + day_start)
    filled = np.flatnonzero(np.diff(starts))
    valid = (series.flags == Flag.VALID.value) & ~np.isnan(values)
    # Where values come faster than usual, each stands for less time.
    seconds = np.full(len(values), float(series.interval))
    gaps = middles[1:] - middles[:-1]
    np.copyto(seconds[:-1], gaps, where=gaps < 0.8 * series.interval)

    def per_day(chosen: NDArray[np.bool_], weights: Floats | None = None) -> Floats:
        """For what is rare."""
        at = np.flatnonzero(chosen)
        day = np.searchsorted(starts[filled], at, side="right") - 1
        return np.bincount(day, None if weights is None else weights[at], len(filled)).astype(float)

    sums = {
        "count": np.diff(starts)[filled] - per_day(~valid),
        "scheduled": per_day(series.flags == Flag.SCHEDULED.value, seconds),
        "suspect": per_day(series.flags == Flag.SUSPECT.value, seconds),
        "too_negative": per_day(valid & (values < -detection_limit)),
        "over_range": per_day(valid & (values > limits.HOURLY_RANGE.value)),
    }
    seconds[~valid] = 0.0
    sums["valid"] = np.add.reduceat(seconds, starts[filled])
    np.multiply(seconds, values, out=seconds, where=valid)
    sums["integral"] = np.add.reduceat(seconds, starts[filled])
    return pd.DataFrame(sums, index=filled + first)


def daily_means(sums: pd.DataFrame) -> "pd.Series[float]":
    """7.5.5: NaN for a day with less than 75 % of its values. Negative values count (9.2)."""
    return (sums["integral"] / sums["valid"]).where(sums["valid"] >= ENOUGH * DAY - 1e-6)


def capture(sums: pd.DataFrame, seconds: float) -> Capture:
    """Of a field test that lasted so many `seconds`."""
    total = sums.sum()
    return Capture(
        seconds / 3600,
        float(total["valid"]) / 3600,
        float(total["scheduled"]) / 3600,
        float(total["suspect"]) / 3600,
        too_negative=int(total["too_negative"]),
        over_range=int(total["over_range"]),
        days=round(seconds / DAY),
        valid_days=int(daily_means(sums).count()),
    )
