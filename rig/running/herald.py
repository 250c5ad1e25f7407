"""Decides what is worth a notification, and words it."""

from collections import Counter
from contextlib import suppress
from datetime import date
from functools import partial

from analysis.verdicts import Verdict, overall
from instruments.config.bench_file import BenchFile
from procedures.engine.logbook import Event, Kind
from procedures.engine.progress import Doubt
from rig.running.notify import Notifier
from rig.running.shift import Active
from rig.storage import records, runs, schema
from rig.storage.database import Database, StorageError
from rig.storage.outbox import within
from rig.storage.runs import LIVE, Status

_DAY = 86_400.0
_COUNTED = {
    Kind.FAULT: "instrument faults",
    Kind.RETRY: "retries",
    Kind.GAP: "gaps",
    Kind.CONDITION: "conditions not held",
}
_WRONG = "something is probably wrong on the bench"
_TITLES = {
    Kind.INTERLOCK: "interlock",
    Kind.STORAGE: "database",
    Kind.FAULT: "instrument lost",
    Kind.REMINDER: "still waiting for a person",
    Kind.SHORTFALL: "a test cannot pass as it is set up",
}
#: An instrument that comes and goes is reported once in this time.
_SAME_FAULT = 6 * 3600.0


def _is_quoted(event: Event) -> bool:
    is_doubt = event.kind is Kind.DOUBT and event.data["outcome"] == Doubt.RAISED
    return is_doubt or event.kind is Kind.INTERLOCK or bool(event.data.get("final"))


def summary(database: Database, bench: str, since: float) -> str:
    """What happened on a bench since then, and where its runs stand."""
    state, lines = schema.states.c, []
    unended = state.status.not_in([status.value for status in runs.ENDED])
    ours = schema.runs.c.bench_name == bench
    for run in runs.listing(database, ours, (state.utc >= since) | unended):
        doing = run.live.get("waits_for") or run.live.get("title") or run.reason
        mark = " (simulated)" if run.inputs.simulated else ""
        lines.append(f"Run {run.id}{mark}, {run.inputs.sequence_name}: {run.status}. {doing}")
        kinds = [Kind.EVALUATED, Kind.INTERLOCK, Kind.DOUBT, *_COUNTED]
        found = records.events(database, run.id, kinds)
        recent = [event for event in found if event.stamp.utc >= since]
        lines += [f"  {event.text}" for event in recent if _is_quoted(event)]
        counts = Counter(_COUNTED[event.kind] for event in recent if event.kind in _COUNTED)
        lines += [f"  {name}: {count}" for name, count in counts.items()]
    return "\n".join(lines) or "Nothing has run, and nothing is queued."


def _how_to_answer(active: Active, event: Event) -> str:
    """With the prompt's number, since a message may be read when another prompt is open."""
    command = f"airrig answer {active.run.id} ... --prompt {event.data.get('number')}"
    return f"\nThe bench holds its set-points. Answer in the console, or with: {command}"


class Herald:
    def __init__(self, notifier: Notifier) -> None:
        self.notifier = notifier
        self._summarised: date | None = None
        self._faults: dict[str, float] = {}
        self._verdicts: dict[int, Verdict] = {}
        #: The causes of the doubts that nobody has been told of yet, by premise.
        self._doubts: dict[str, str] = {}

    def attach(self, active: Active) -> None:
        if not self.notifier.is_set_up:
            return
        self._faults, self._doubts = {}, {}
        stored = records.events(active.database, active.run.id, [Kind.EVALUATED])
        self._verdicts = {event.data["test"]: Verdict(event.data["verdict"]) for event in stored}
        active.station.recorder.on_event.append(partial(self._on_event, active))
        if not active.run.inputs.rehearsal:
            now = active.stage.clock.utc
            active.station.on_cycle.append(
                lambda: self.greet(active.database, active.job.bench, now())
            )

    def greet(self, database: Database, bench: BenchFile, now: float) -> None:
        """Send the morning summary if it is due: once a day, as the working hours begin."""
        hours = bench.keys.working_hours
        local = hours.local(now)
        latest = date.fromordinal(local.toordinal() - (local.time() < hours.start))
        if self._summarised and latest > self._summarised and self.notifier.is_set_up:
            text = "The database cannot be read. Readings are kept in the local journal."
            with suppress(StorageError):
                text = within(3.0, database, partial(summary, database, bench.name, now - _DAY))
            self.notifier.send(f"{bench.name}: morning summary", text)
        self._summarised = max(latest, self._summarised or latest)

    def _on_event(self, active: Active, event: Event) -> None:
        if event.kind is Kind.EVALUATED:
            self._verdicts[event.data["test"]] = event.data["verdict"]
        if event.kind is Kind.DOUBT:
            self._on_doubt(active, event)
        elif event.kind is Kind.PROMPT and event.data["prompt"]["waits"] is not None:
            self._on_hold(active, event)
        elif title := self._title(active, event):
            is_asked = event.kind in (Kind.PROMPT, Kind.REMINDER)
            self._send(active, title, event.text + _how_to_answer(active, event) * is_asked)

    def _on_doubt(self, active: Active, event: Event) -> None:
        """A doubt is told with its hold, or else once it is clear that the test goes on."""
        if event.data["outcome"] is Doubt.RAISED:
            self._doubts[event.data["what"]] = event.text
        elif cause := self._doubts.pop(event.data["what"], ""):
            self._send(active, _WRONG, f"{cause}. The test goes on.")

    def _on_hold(self, active: Active, event: Event) -> None:
        self._doubts = {}
        until = event.stamp.utc + event.data["prompt"]["waits"]
        local = active.job.bench.keys.working_hours.local(until)
        end = f"\nThe run goes on alone on {local:%a %d %b at %H:%M}."
        self._send(active, f"on hold, {_WRONG}", event.text + end + _how_to_answer(active, event))

    def _send(self, active: Active, title: str, text: str) -> None:
        inputs = active.run.inputs
        subject = f"{'[SIMULATED] ' * inputs.simulated}{inputs.bench_name}, run {active.run.id}"
        self.notifier.send(f"{subject}: {title}", f"{inputs.sequence_name}: {text}")

    def _title(self, active: Active, event: Event) -> str | None:
        data = event.data
        match event.kind:
            case Kind.STATUS if data["status"] is Status.COMPLETED:
                return f"finished, {overall(self._verdicts.values())}"
            case Kind.STATUS if data["status"] not in LIVE or event.step:
                return str(data["status"]) if data["status"] not in LIVE else "resumed"
            case Kind.EVALUATED if data["final"] and data["verdict"] is not Verdict.PASS:
                return "failed" if data["verdict"] is Verdict.FAIL else f"test {data['verdict']}"
            case Kind.PROMPT if not active.stage.answers_prompts:
                return "waiting for a person"
            case Kind.SAFE if not data["reached"]:
                return "the bench is NOT SAFE"
            case Kind.CALIBRATION if not data["curve"]:
                return "a calibration is not applied"
            case Kind.CONDITION if "role" in data:
                return "readings are flagged"
            case Kind.FAULT:
                if event.stamp.elapsed < self._faults.get(data["role"], 0.0):
                    return None
                self._faults[data["role"]] = event.stamp.elapsed + _SAME_FAULT
        return _TITLES.get(event.kind)
