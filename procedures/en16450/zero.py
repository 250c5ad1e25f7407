"""7.4.3: zero level and detection limit, from 15 daily means of zero air."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from analysis.en16450 import limits
from analysis.en16450.zero import zero_and_detection_limit
from analysis.verdicts import Check
from procedures import parameters as p
from procedures.en16450.evidence.zero_air import ZeroAir, free_reading
from procedures.en16450.laboratory import LaboratoryTest
from procedures.engine.progress import Outcome
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.steps.base import History, Step

DAY = 86_400.0


class ZeroLevel(LaboratoryTest):
    """A day counts with 75 % of its values (7.5.5). For one that does not, a spare day is added."""

    KEY = "en16450.zero_level"
    TITLE = "Zero level and detection limit (7.4.3)"
    STIMULI = ("zero_air",)

    days: int = p.count("Days to measure", limits.ZERO_DAYS)
    spare_days: int = p.count("Most days added for days that do not count", 5, lowest=0)

    @property
    def day_names(self) -> list[str]:
        spares = [f"spare day {n + 1}" for n in range(self.spare_days)]
        return [f"day {n + 1}" for n in range(self.days)] + spares

    def steps(self) -> list[Step]:
        room, fitted = self.surroundings(), self.on_all("zero_air")
        day = replace(self.reading("day", DAY, room, fitted), carries_on=True, repeats=0)
        days = [
            replace(day, name=name, when=partial(self._is_needed, n) if n >= self.days else None)
            for n, name in enumerate(self.day_names)
        ]
        return self.held(room, [*self.prepare(fitted, has_step=True), *days])

    def premises(self) -> list[Premise]:
        premises, steps = super().premises(), ["settle", *self.day_names]
        for monitor in self.monitors:
            premises.append(ZeroAir(monitor, self.settle_window, steps).premise(self.air_probe()))
            premises.append(free_reading(monitor, self.settle_window, steps))
        return premises

    def shortfalls(self) -> list[str]:
        needed = f"7.4.3 needs {limits.ZERO_DAYS} days, and `days` is {self.days}"
        return [needed] * (self.days < limits.ZERO_DAYS)

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        return zero_and_detection_limit(monitor, list(self._daily_means(record, monitor).values()))

    def unused_steps(self, record: Record, monitor: str) -> Collection[str]:
        means = self._daily_means(record, monitor)
        # With too few days, the reason why the others did not count is worth showing.
        return set(self.day_names) - set(means) if len(means) == self.days else ()

    def _daily_means(self, record: Record, monitor: str) -> dict[str, float]:
        means: dict[str, float] = {}
        for name in self.day_names:
            mean = record.mean(name, monitor, "concentration") if len(means) < self.days else None
            if mean is not None and record.is_watched(name, monitor):
                means[name] = mean
        return means

    def _is_needed(self, index: int, history: History) -> bool:
        """Whether some monitor lacks days, and can still make them up."""
        attempts = filter(None, map(history, self.day_names[:index]))
        short = [set(a.detail["short"]) for a in attempts if a.outcome is Outcome.DONE]
        left = len(self.day_names) - index
        others = (set(self.monitors) - {monitor} for monitor in self.monitors)
        return any(0 < self.days - sum(roles <= o for roles in short) <= left for o in others)
