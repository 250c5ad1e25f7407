"""Table 1, rows 1 and 2: the measuring range, and negative signals."""

from dataclasses import replace

from analysis.en16450 import limits
from analysis.en16450.signals import measuring_range, negative_signal
from analysis.repeatability import REPEATABILITY, of_mean
from analysis.verdicts import Check, Limit
from instruments.readings import QUANTITIES
from procedures import parameters as p
from procedures.en16450.evidence import signals
from procedures.en16450.evidence.air import glance
from procedures.en16450.laboratory import LaboratoryTest
from procedures.evidence.premise import Premise, confirmed_in
from procedures.record import Record
from procedures.steps.asking import Ask
from procedures.steps.base import Step
from procedures.steps.setting import Arrange


def _without_the_signal(test: LaboratoryTest) -> list[Step]:
    """None for monitors that are all read by hand, since it would need a prompt."""
    settle = test.settle("settle without the signal", (), "concentration")
    reading = glance(signals.WITHOUT_THE_SIGNAL, test.bench, test.monitors, test.settle_window / 4)
    return [replace(settle, is_evidence=True), reading] if reading.watch else []


class MeasuringRange(LaboratoryTest):
    """By a signal above the top of the range, or by the range that the monitor is set to."""

    KEY = "en16450.measuring_range"
    TITLE = "Measuring range (Table 1, row 1)"

    method: str = p.choice("Method", ["signal", "setting"])
    hourly_values: bool = p.flag("The monitor gives 1-hour values", True)
    duration: float = p.duration("Time under the test signal", "1 h")

    @property
    def ranges(self) -> list[Limit]:
        return [limits.DAILY_RANGE, *([limits.HOURLY_RANGE] if self.hourly_values else [])]

    def steps(self) -> list[Step]:
        if self.method == "setting":
            return self._ask("range_setting", "Read the upper end of the range that {} is set to.")
        level = round(limits.STIMULUS_EXCESS * self.ranges[-1].value)
        room, fitted = self.surroundings(), dict.fromkeys(self.on_all("high_signal"), level)
        return self.held(
            room,
            [
                *self.prepare(fitted, has_step=True),
                self.reading("under the signal", self.duration, room, fitted),
                *self._ask("applied_level", "What level of test signal was applied to {}?"),
                Arrange("remove the signal", closing=True),
            ],
        )

    def premises(self) -> list[Premise]:
        if self.method == "setting":
            what = "the range of {} was read from its settings"
            return [
                Premise(what.format(m), confirmed_in(f"{m}: range_setting"), m)
                for m in self.monitors
            ]
        premises, window = super().premises(), self.settle_window
        for monitor in self.monitors:
            premises.append(signals.high_signal(monitor, window))
            premises.append(signals.comes_down(monitor, window, _without_the_signal(self)))
        return premises

    def may_stand_still(self, role: str, channel: str) -> bool:
        """At the top of its range."""
        return channel == "concentration"

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        if self.method == "setting":
            top = record.mean(f"{monitor}: range_setting", monitor, "range_setting")
            return [r.check(monitor, top).noting("read from its settings") for r in self.ranges]
        shown = record.samples("under the signal", monitor, "concentration")
        applied = record.mean(f"{monitor}: applied_level", monitor, "applied_level")
        checks = [measuring_range(monitor, limit, shown.mean(), applied) for limit in self.ranges]
        return [check.with_term(REPEATABILITY, of_mean(shown.values)) for check in checks]

    def _ask(self, channel: str, text: str) -> list[Step]:
        quantity = QUANTITIES["concentration"]
        return [Ask(f"{m}: {channel}", m, channel, text.format(m), quantity) for m in self.monitors]


class NegativeSignals(LaboratoryTest):
    KEY = "en16450.negative_signals"
    TITLE = "Negative signals (Table 1, row 2)"
    STIMULI = ("zero_air",)

    duration: float = p.duration("Time under the negative signal", "30 min")

    def steps(self) -> list[Step]:
        room, fitted = self.surroundings(), self.on_all("zero_air", "negative_signal")
        return self.held(
            room,
            [
                *self.prepare(fitted),
                self.reading("under the signal", self.duration, room, fitted),
                Arrange("remove the signal", self.on_all("zero_air"), closing=True),
                *_without_the_signal(self),
            ],
        )

    def premises(self) -> list[Premise]:
        window = self.settle_window
        own = (signals.negative_signal(m, window, self.air_probe()) for m in self.monitors)
        return [*super().premises(), *(premise for both in own for premise in both)]

    def may_stand_still(self, role: str, channel: str) -> bool:
        """On a floor."""
        return channel == "concentration"

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        readings = record.samples("under the signal", monitor, "concentration")
        without = signals.without_signal(record, monitor, self.settle_window)
        return [negative_signal(monitor, readings, without)]
