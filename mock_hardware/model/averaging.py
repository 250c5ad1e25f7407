"""A monitor that shows a running mean, or one mean per period."""

from typing import Any

from mock_hardware.model.device import Setup
from mock_hardware.model.monitor import MASS, Monitor
from mock_hardware.model.world import World

_MARKS_PER_WINDOW = 30
_NOISE_STREAM = 7


class AveragingMonitor(Monitor):
    """The bench file's `running_mean` and `new_value_every` say how. Noise is that of a minute.

    `marks` are pairs of a time and the integral of the concentration up to it.
    """

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self._period = setup.options.get("new_value_every") or 0.0
        self._window = max(self._period, setup.options.get("running_mean") or 0.0)
        self.state |= {"integral": 0.0, "marks": [[0.0, 0.0]], "held": None}
        #: When the value that stands now was made, and whether it had power throughout.
        self.state |= {"made": 0.0, "whole": True}

    def advance(self, seconds: float) -> None:
        super().advance(seconds)
        state, now = self.state, self.world.time + seconds
        if not self.is_on:
            state["marks"] = [[now, state["integral"]]]
            return
        noise = self.truth.noise_ugm3 * self.noise.normal(self.world.time // 60, _NOISE_STREAM)
        state["integral"] += self.concentration(noise) * seconds
        marks = state["marks"]
        if now - marks[-1][0] >= self._window / _MARKS_PER_WINDOW:
            marks.append([now, state["integral"]])
        while len(marks) > 2 and marks[0][0] < now - self._window - 1e-6:
            del marks[0]
        if self._period and (made := now // self._period * self._period) > state["made"]:
            whole = state["running_for"] >= self._window
            state |= {"held": self._mean(now), "made": made, "whole": whole}

    def sense(self) -> dict[str, float]:
        values, held = super().sense(), self.state["held"]
        mean = self._mean(self.world.time) if held is None else held
        return values | {name: mean for name in MASS if name in values}

    def _mean(self, now: float) -> float:
        since, integral = self.state["marks"][0]
        if now <= since:
            return self.concentration()
        return float((self.state["integral"] - integral) / (now - since))
