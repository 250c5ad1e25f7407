"""The terminal during a run: live progress, prompts, and Ctrl-C."""

import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager

from procedures.engine.logbook import Event, Kind
from procedures.engine.progress import Outcome
from procedures.engine.prompts import Answer, Command, Order, Prompt
from rig.cli.keyboard import Keyboard
from rig.cli.screen import Screen
from rig.running.shift import Active

_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_REFRESH = 0.2
_WARNINGS = (
    *(Kind.FAULT, Kind.CONDITION, Kind.INTERLOCK, Kind.GAP, Kind.STORAGE, Kind.REFUSED),
    *(Kind.DOUBT, Kind.SHORTFALL),
)
_NEWS = (Kind.RECOVERED, Kind.SUPERSEDED, Kind.ORDER, Kind.SAFE, Kind.SETTLED, Kind.TEST_STARTED)


class Terminal:
    """An observer, a desk and a supervisor of whichever run is going on."""

    def __init__(self, operator: str) -> None:
        self.stopped_by = ""
        self._operator = operator
        self._active: Active | None = None
        self._is_on_hold = False
        self._refreshed = 0.0
        self._screen = Screen()
        self._keyboard = Keyboard(lambda text: self._screen.tell(text, "yellow"))

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Meanwhile a signal only asks for a stop, so a second Ctrl-C cannot break the shutdown."""
        numbers = [getattr(signal, name) for name in _SIGNALS if hasattr(signal, name)]
        # Under nohup, a hang-up is meant to be ignored.
        heeded = [n for n in numbers if n.name != "SIGHUP" or signal.getsignal(n) != signal.SIG_IGN]
        before = {number: signal.signal(number, self._on_signal) for number in heeded}
        try:
            yield
        finally:
            self._screen.hide_bar()
            self._screen.flush()
            for number, handler in before.items():
                signal.signal(number, handler)

    def attach(self, active: Active) -> None:
        self._active = active
        active.station.recorder.on_event.append(self._on_event)
        active.station.on_cycle.append(self._refresh)

    def next_order(self) -> Order | None:
        return Order(Command.INTERRUPT, self.stopped_by) if self.stopped_by else None

    def answer(self, prompt: Prompt, number: int) -> Answer | None:
        text = self._keyboard.line()
        return None if text is None else Answer(text, self._operator)

    def _on_signal(self, number: int, _: object) -> None:
        self.stopped_by = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name

    def _on_event(self, event: Event) -> None:
        active = self._active
        assert active
        tell = self._screen.tell
        time_of = f"{active.job.bench.keys.working_hours.local(event.stamp.utc):%a %d %b %H:%M}"
        if event.kind is Kind.PROMPT and not active.stage.answers_prompts:
            self._ask(active, event, time_of)
        elif event.kind in (Kind.ANSWER, Kind.STEP_ENDED) and self._is_on_hold:
            self._is_on_hold = False
            if event.kind is Kind.STEP_ENDED and event.data["outcome"] is not Outcome.GAP:
                self._keyboard.miss_hold()
                tell(f"{time_of}  The hold is over without an answer. The run goes on.", "bold")
        elif event.kind is Kind.STATUS:
            self._screen.hide_bar()
            mark = " (SIMULATED)" if active.run.inputs.simulated else ""
            is_going = event.data["status"] == "running"
            end = f"; expected end {self._end(active)}" if is_going else ""
            tell(f"{time_of}  Run {active.run.id}{mark}: {event.text}{end}", "bold")
            if not is_going:
                self._screen.flush()
        elif event.kind is Kind.CALIBRATION:
            tell(f"{time_of}  {event.text}", None if event.data["curve"] else "yellow")
        elif event.kind in _WARNINGS or (event.kind is Kind.SAFE and not event.data["reached"]):
            tell(f"{time_of}  {event.kind}: {event.text}", "yellow")
        elif event.kind in _NEWS or (event.kind is Kind.EVALUATED and event.data["final"]):
            tell(f"{time_of}  {event.kind.replace('_', ' ')}: {event.text}")

    def _ask(self, active: Active, event: Event, time_of: str) -> None:
        prompt, command = Prompt(**event.data["prompt"]), f"airrig answer {active.run.id} ..."
        hint = prompt.hint
        if prompt.waits is not None:
            end = active.job.bench.keys.working_hours.local(event.stamp.utc + prompt.waits)
            hint += f" before {end:%a %H:%M}"
            command += f" --prompt {event.data['number']}"
        self._is_on_hold = prompt.waits is not None
        self._screen.hide_bar()
        self._keyboard.begin(prompt)
        self._screen.tell(f"\n{time_of}  >>> {event.text}", "bold cyan")
        self._screen.tell(f"{hint}, here or with `{command}`:")

    def _refresh(self) -> None:
        active, now = self._active, time.monotonic()
        if active and self._screen.has_bar and now - self._refreshed >= _REFRESH:
            self._refreshed, live = now, active.tracker.live()
            if not live["prompt"]:
                doing = f"{live['test']}/{live['tests']} {live['step']}"
                self._screen.progress(doing, live["fraction"], self._end(active))

    @staticmethod
    def _end(active: Active) -> str:
        end = active.job.bench.keys.working_hours.local(active.tracker.live()["expected_end"])
        return f"{end:%a %d %b %Y %H:%M}"
