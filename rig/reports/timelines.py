"""A test's readings against time."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from instruments.config.units import shown
from instruments.readings import QUANTITIES
from procedures.engine.progress import Attempt
from procedures.steps.measuring import Measure
from rig.files.sequence import Test
from rig.reports.model import Figure
from rig.storage import records
from rig.storage.database import Database
from rig.storage.records import Channel, Extremes

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

_SLICES = 300
_MOST_PANELS = 6

Panels = Mapping[tuple[str, str], Mapping[str, Sequence[Extremes]]]


def timeline(
    database: Database, run: int, test: Test, attempts: Sequence[Attempt]
) -> Figure | None:
    """What its measurements watched, one panel a quantity. None if it recorded nothing."""
    measures = [step for step in test.procedure.steps() if isinstance(step, Measure)]
    wanted = [key for step in measures for key in step.watch]
    wanted += [band.key for step in measures for band in step.conditions]
    if not attempts:
        return None
    start = attempts[0].start
    seconds = (attempts[-1].end or attempts[-1].start).elapsed - start.elapsed
    series = records.thinned(database, run, [a.number for a in attempts], seconds / _SLICES or 60)
    found: dict[tuple[str, str], tuple[Channel, list[Extremes]]] = {
        (channel.role, channel.name): (channel, series[number])
        for number, channel in records.channels(database, run).items()
        if number in series and channel.name in QUANTITIES
    }
    panels: dict[tuple[str, str], dict[str, Sequence[Extremes]]] = {}
    for channel, points in (found[key] for key in wanted if key in found):
        panels.setdefault((channel.name, channel.unit), {})[channel.role] = points
    panels = dict(list(panels.items())[:_MOST_PANELS])
    caption = "Readings, flagged ones included: the lowest and the highest of each slice of time"
    draw = partial(_draw, panels, start.utc, seconds)
    return Figure(caption, draw, 0.5 + 1.15 * len(panels)) if panels else None


def _draw(panels: Panels, start: float, seconds: float, canvas: "Canvas") -> None:
    unit, size = ("d", 86_400) if seconds > 3 * 86_400 else ("h", 3600)
    axes = canvas.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axis, ((name, its_unit), roles) in zip(axes, panels.items(), strict=True):
        for (role, points), style in zip(roles.items(), cycle(("-", "--", ":")), strict=False):
            table = np.array(points)
            times = np.repeat((table[:, 0] - start) / size, 2)
            marker = "." if len(points) < 30 else ""
            axis.plot(times, table[:, 1:].ravel(), style, marker=marker, linewidth=0.7, label=role)
        axis.set_ylabel(f"{name.replace('_', ' ')}\n({shown(its_unit) or '1'})")
        axis.ticklabel_format(axis="y", useOffset=False)
        axis.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    axes[-1].set_xlabel(f"time from the start of the test ({unit})")
