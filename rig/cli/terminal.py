"""The terminal during a run: live progress, prompts, and Ctrl-C."""

import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from procedures.engine.logbook import Event, Kind
from procedures.engine.prompts import Answer, Command, Order, Prompt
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
        self._typed: deque[str] = deque()
        self._reader: threading.Thread | None = None
        self._refreshed = 0.0
        self._screen = Screen()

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
        if self._reader is None and sys.stdin:
            self._reader = threading.Thread(target=self._read, name="keyboard", daemon=True)
            self._reader.start()
        return Answer(self._typed.popleft(), self._operator) if self._typed else None

    def _on_signal(self, number: int, _: object) -> None:
        self.stopped_by = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name

    def _read(self) -> None:
        # Unbuffered, because Python cannot exit while a thread holds the buffer of stdin.
        with (
            suppress(OSError, ValueError),
            open(sys.stdin.fileno(), "rb", 0, closefd=False) as keys,
        ):
            for line in keys:
                self._typed.append(line.decode(errors="replace").strip())

    def _on_event(self, event: Event) -> None:
        active = self._active
        assert active
        tell = self._screen.tell
        time_of = f"{active.job.bench.keys.working_hours.local(event.stamp.utc):%a %d %b %H:%M}"
        if event.kind is Kind.PROMPT and not active.stage.answers_prompts:
            self._screen.hide_bar()
            if sys.stdin and sys.stdin.isatty():
                self._typed.clear()  # what was typed before the question is no answer to it
            hint = Prompt(**event.data["prompt"]).hint
            tell(f"\n{time_of}  >>> {event.text}", "bold cyan")
            tell(f"{hint}, here or with `airrig answer {active.run.id} ...`:")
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
