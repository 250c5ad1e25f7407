"""Table 1, row 10: after a mains failure the settings are kept and the monitor resumes."""

from dataclasses import dataclass, replace
from functools import partial

from analysis.en16450 import limits
from analysis.en16450.operation import automatic_restart, restart_limit, settings_kept
from analysis.verdicts import Check, Verdict
from instruments.config.units import duration
from procedures import parameters as p
from procedures.en16450.evidence.feed import Outage, fed_by
from procedures.en16450.laboratory import CHECK_MODES, LaboratoryTest
from procedures.en16450.settings import lost_earlier, read_settings, settings_in, tells_settings
from procedures.engine.station import Station
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.steps.asking import YES_NO, Ask, Confirm
from procedures.steps.base import Ended, History, Step
from procedures.steps.measuring import Measure
from procedures.steps.setting import Set


@dataclass(frozen=True)
class AwaitRestart(Measure):
    """Records for the whole time allowed, and notes who gave no valid reading."""

    def conclude(self, station: Station) -> Ended:
        ended, trails = super().conclude(station), station.recorder.trails
        return replace(ended, detail={"stopped": [key[0] for key in self.watch if not trails[key]]})


class MainsFailure(LaboratoryTest):
    KEY = "en16450.mains_failure"
    TITLE = "Mains failure (Table 1, row 10)"
    WATCHES_FLOW = False
    STIMULI = ("mains",)

    outage: float = p.duration("Length of the failure", "15 min")
    restart_time: float = p.duration("Time allowed to deliver valid readings again", "1 h")

    def steps(self) -> list[Step]:
        room = self.surroundings()
        polled = tuple(m for m in self.monitors if not self.bench.roles[m].is_manual)
        watch = tuple((monitor, "concentration") for monitor in polled)
        before = Measure("before", self.settle_window, watch, room, accepts=CHECK_MODES)
        failure = [
            Set("mains off", self.mains, "output", False),
            Outage("outage", self.outage, watch, room[:1], accepts=CHECK_MODES, silent=polled),
            Set("mains on", self.mains, "output", True),
            # A monitor may well report that it has been reset: that is still a restart.
            AwaitRestart(
                "restart",
                self.restart_time,
                watch,
                room,
                accepts=(*CHECK_MODES, "reset"),
                silent=polled,
            ),
        ]
        opening = [*self.establish("start"), self.settle("settle", room)]
        return [
            *self.held(room, [*opening, *map(self._settings_before, self.monitors), before]),
            *(replace(step, back_to=before.name) for step in failure),
            *(step for monitor in self.monitors for step in self._afterwards(monitor)),
            self.stabilise("warm up again", room),
        ]

    def premises(self) -> list[Premise]:
        """They are judged once every monitor runs again, so that the failure can be repeated."""
        last = f"{self.monitors[-1]}: settings after"
        fed = (fed_by(m, self.mains, "outage", last, since="before") for m in self.monitors)
        return [*super().premises(), *fed]

    def may_stand_still(self, role: str, channel: str) -> bool:
        """A monitor that comes back stuck has not restarted."""
        return channel == "concentration"

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        checks = [self._restart(record, monitor), self._settings(record, monitor)]
        if self.bench.roles[monitor].is_manual:
            return checks
        if record.mean("before", monitor, "concentration") is None:
            return [c.overruled(Verdict.INCOMPLETE, "it was not measuring before") for c in checks]
        return checks

    def _settings_before(self, monitor: str) -> Step:
        name = f"{monitor}: settings before"
        if tells_settings(self.bench, monitor):
            return read_settings(monitor, "before")
        return Confirm(name, f"Write down all the settings of {monitor}.")

    def _afterwards(self, monitor: str) -> list[Step]:
        name = f"{monitor}: settings after"
        if self.bench.roles[monitor].is_manual:
            question = f"Has {monitor} resumed measuring by itself?"
            steps: list[Step] = [Ask(f"{monitor}: resumed", monitor, "resumed", question, YES_NO)]
        else:
            steps = []
        text = f"{monitor} did not resume within {duration(self.restart_time)}. Start it by hand."
        stopped = partial(self._has_stopped, monitor)
        steps.append(Confirm(f"{monitor}: start by hand", text, ("start", monitor), when=stopped))
        steps.append(Measure(f"{monitor}: start-up", self.outage, silent=(monitor,), when=stopped))
        if tells_settings(self.bench, monitor):
            return [*steps, read_settings(monitor, "after")]
        question = f"Are all the settings of {monitor} still as you wrote them down?"
        return [*steps, Ask(name, monitor, "settings_kept", question, YES_NO)]

    @staticmethod
    def _has_stopped(monitor: str, history: History) -> bool:
        restart, answer = history("restart"), history(f"{monitor}: resumed")
        said_no = answer is not None and answer.detail.get("value") == 0
        return said_no or (restart is not None and monitor in restart.detail.get("stopped", ()))

    def _restart(self, record: Record, monitor: str) -> Check:
        limit = restart_limit(self.restart_time)
        if not record.attempt("restart"):
            return limit.check(monitor, None)
        if not self.bench.roles[monitor].is_manual:
            seconds = record.samples("restart", monitor, "concentration").seconds
            first = min(float(seconds[0]), self.restart_time) if len(seconds) else None
            return automatic_restart(monitor, limit, first)
        if (resumed := record.mean(f"{monitor}: resumed", monitor, "resumed")) is None:
            return limit.check(monitor, None)
        check = automatic_restart(monitor, limit, self.restart_time if resumed else None)
        return check.noting("seen by the technician at the end of the time allowed")

    def _settings(self, record: Record, monitor: str) -> Check:
        if tells_settings(self.bench, monitor):
            whose = record.progress, record.test, monitor
            before, after = (settings_in(*whose, when) for when in ("before", "after"))
            return settings_kept(monitor, before, after, lost_earlier(*whose))
        kept = record.mean(f"{monitor}: settings after", monitor, "settings_kept")
        check = limits.SETTINGS_LOST.check(monitor, None if kept is None else 1 - kept)
        return check.noting("compared by the technician")
