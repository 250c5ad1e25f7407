"""Where a run stands, worked out from its events alone.

A live run and a resumed one feed the same events through the same code, so they cannot differ.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from procedures.engine.logbook import Event, Kind, Stamp

#: Set-points by role and setting, in the order in which they were first made.
Settings = dict[tuple[str, str], float]
#: What is fitted, such as {"ams1.zero_air": True, "ams2.flow_meter": "flow_reference"}.
Fitted = Mapping[str, str | float]


class Outcome(StrEnum):
    DONE = "done"
    UNSTEADY = "unsteady"  # a device under test did not settle in time
    TIMED_OUT = "timed out"  # the bench did not settle in time
    SKIPPED = "skipped"
    GAP = "gap"  # cut short; another attempt follows


class Doubt(StrEnum):
    """What became of a premise that was contradicted while its test ran."""

    RAISED = "raised"
    MENDED = "mended"  # the spoilt steps are repeated
    DISMISSED = "dismissed"  # a person saw that the bench is right
    LEFT = "left"  # the test goes on for what does not rest on it
    GIVEN_UP = "given up"  # the test is ended


@dataclass
class Attempt:
    """One go at one step. `origin` is where its window began, which may be in an earlier go."""

    number: int
    test: int
    name: str
    start: Stamp
    origin: float
    setpoints: Settings
    end: Stamp | None = None
    outcome: Outcome | None = None
    text: str = ""
    detail: Mapping[str, Any] = field(default_factory=dict)
    superseded: bool = False
    #: What was fitted as it began.
    fitted: Fitted = field(default_factory=dict)
    #: Whether a condition was seen to be broken while it ran.
    is_breached: bool = False

    @property
    def window_origin(self) -> float:
        """Where the window that counts began: later than `origin` if the step put it off."""
        return float(self.detail.get("origin", self.origin))

    @property
    def finished(self) -> bool:
        return self.outcome not in (None, Outcome.GAP) and not self.superseded


@dataclass(frozen=True)
class Exclusion:
    """Readings after `since`, up to `until`, that proved untrustworthy. None means every one."""

    role: str | None
    since: float
    until: float
    reason: str
    channel: str | None = None

    def concerns(self, role: str, channel: str) -> bool:
        return self.role in (None, role) and self.channel in (None, channel)

    def covers(self, role: str, channel: str, elapsed: float) -> bool:
        return self.concerns(role, channel) and self.since < elapsed <= self.until


class Progress:
    def __init__(self, events: Iterable[Event] = ()) -> None:
        self.attempts: list[Attempt] = []
        self.exclusions: list[Exclusion] = []
        self.setpoints: Settings = {}
        self.fitted: Fitted = {}
        self.serials: dict[str, str] = {}
        #: The calibration in force, by role and channel.
        self.calibrations: dict[tuple[str, str], Mapping[str, Any]] = {}
        self.tests_started: set[int] = set()
        self.tests_skipped: set[int] = set()
        self.tests_ended: set[int] = set()
        #: The positions in the bench file of the interlocks that are tripped.
        self.tripped: set[int] = set()
        #: The last word on each doubt, by test and premise.
        self.doubts: dict[tuple[int, str], Mapping[str, Any]] = {}
        #: Who saw that the bench was right, and against what cause: by test, premise and step.
        self.dismissed: dict[tuple[int, str, str | None], Mapping[str, Any]] = {}
        #: What was wrong, for each doubt after which a person mended the bench.
        self.mended: dict[tuple[int, str], str] = {}
        #: The number of the attempt during which the bench was last changed or disturbed.
        self.changed_in = 0
        self.prompts = 0
        self.paused = False
        #: When the bench was disturbed, if it has not been settled again since.
        self.disturbed_since: float | None = None
        #: Whether it must then settle in full, however short the gap was.
        self.starts_cold = False
        self._by_name: dict[tuple[int, str], list[Attempt]] = {}
        for event in events:
            self.apply(event)

    def live(self, test: int, name: str) -> list[Attempt]:
        """The attempts at a step that have not been superseded."""
        return [a for a in self._by_name.get((test, name), ()) if not a.superseded]

    def finished(self, test: int, name: str) -> Attempt | None:
        return next((attempt for attempt in self.live(test, name) if attempt.finished), None)

    def apply(self, event: Event) -> None:
        data = event.data
        match event.kind:
            case Kind.STEP_STARTED:
                attempt = Attempt(
                    event.step,
                    data["test"],
                    event.text,
                    event.stamp,
                    data["origin"],
                    dict(self.setpoints),
                    fitted=self.fitted,
                )
                self.attempts.append(attempt)
                if self.disturbed_since is not None:  # the bench is put back step by step
                    self.changed_in = event.step - 1
                self._by_name.setdefault((attempt.test, attempt.name), []).append(attempt)
            case Kind.STEP_ENDED:
                attempt = self.attempts[event.step - 1]
                attempt.end, attempt.outcome = event.stamp, Outcome(data["outcome"])
                attempt.text, attempt.detail = event.text, data
            case Kind.SUPERSEDED:
                for number in data["steps"]:
                    self.attempts[number - 1].superseded = True
                self.setpoints = dict(self.attempts[min(data["steps"]) - 1].setpoints)
            case Kind.EXCLUDED:
                period = data["since"], data["until"]
                self.exclusions.append(
                    Exclusion(data["role"], *period, event.text, data.get("channel"))
                )
            case Kind.SET:
                if self.setpoints.get((data["role"], data["setting"])) != data["value"]:
                    self.changed_in = event.step
                self.setpoints[data["role"], data["setting"]] = data["value"]
            case Kind.FITTED:
                self.fitted, self.changed_in = data["fitted"], event.step
            case Kind.CONDITION if data.get("is_breach"):
                self.attempts[event.step - 1].is_breached = True
            case Kind.DOUBT:
                self.doubts[data["test"], data["what"]] = data
                if data["outcome"] == Doubt.DISMISSED:
                    self.dismissed[data["test"], data["what"], data["since"]] = data
                if data["outcome"] == Doubt.MENDED:
                    self.mended[data["test"], data["what"]] = data["cause"]
                if data["outcome"] == Doubt.GIVEN_UP:
                    self.tests_skipped.add(data["test"])
            case Kind.IDENTITY:
                self.serials[data["role"]] = data["serial"]
            case Kind.CALIBRATION:
                self.calibrations[data["role"], data["channel"]] = data
            case Kind.TEST_STARTED:
                self.tests_started.add(data["test"])
            case Kind.TEST_ENDED:
                self.tests_ended.add(data["test"])
            case Kind.INTERLOCK:
                (self.tripped.add if data["tripped"] else self.tripped.discard)(data["index"])
            case Kind.PROMPT:
                self.prompts = data["number"]
            case Kind.ORDER if data["command"] in ("pause", "continue"):
                self.paused = data["command"] == "pause"
            case Kind.ORDER if data["command"] == "skip-test" and self.attempts:
                self.tests_skipped.add(self.attempts[-1].test)
            case Kind.GAP:
                self.changed_in = event.step
                if self.disturbed_since is None:
                    self.disturbed_since = data["since"]
                self.starts_cold |= data.get("cold", False)
            case Kind.SETTLED:
                self.disturbed_since, self.starts_cold = None, False
