"""Monitors whose values are means, so that a poll is not an independent reading."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from instruments.config.source import Section
from instruments.config.units import Seconds

#: What `running_mean` and `new_value_every` apply to, unless a driver delivers whole records.
MASS_CHANNELS = ("concentration", "pm10", "pm2_5", "span_signal")
_EPSILON = 1e-6


class AveragingOptions(Section):
    #: Each value is the mean of this long a time.
    running_mean: Seconds | None = None
    #: The value stands still for this long, and is then replaced by the mean of that time.
    new_value_every: Seconds | None = None


@dataclass(frozen=True)
class Averaging:
    """Which of a step's readings count: none holds air from before the step, and no two overlap.

    `is_record` says that each value is logged once, when it appears. Otherwise it is logged with
    every poll, and may be up to a `period` old.
    """

    window: float
    period: float = 0.0
    is_record: bool = False

    @property
    def lead(self) -> float:
        """How far into the past a reading may reach."""
        return self.window + (0.0 if self.is_record else self.period)

    @property
    def shortest_step(self) -> float:
        """The time in which one value is sure to count."""
        return self.window + self.period

    def expected(self, duration: float, interval: float) -> int:
        """How many values count if none is missed."""
        if duration < self.shortest_step - _EPSILON:
            return 0
        if self.is_record:
            spacing = _whole(self.window, max(self.period, interval))
            return max(1, math.floor((duration - self.lead) / spacing + _EPSILON))
        after_first = duration - _whole(self.lead, interval)
        return 1 + math.floor(after_first / _whole(self.window, interval) + _EPSILON)

    def independent(self, seconds: Sequence[float], interval: float) -> list[int]:
        """The positions of those that count, among readings so long after the step began."""
        grid = self.period if self.is_record else interval
        # Stamps are late by a reply's time, so half a step of the grid is allowed for.
        spacing = _whole(self.window, grid) - grid / 2
        due = self.lead if self.is_record else _whole(self.lead, grid) - grid / 2
        kept = []
        for position, second in enumerate(seconds):
            if second >= due - _EPSILON:
                kept.append(position)
                due = second + spacing
        return kept


def _whole(seconds: float, step: float) -> float:
    """Rounded up to whole steps."""
    return math.ceil(seconds / step - _EPSILON) * step
