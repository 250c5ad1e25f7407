"""Where a run writes. Everything is appended, and nothing is changed afterwards."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

from instruments.readings import Reading


class Kind(StrEnum):
    STATUS = "status"
    IDENTITY = "identity"
    CALIBRATION = "calibration"
    TEST_STARTED = "test_started"
    TEST_ENDED = "test_ended"
    EVALUATED = "evaluated"
    STEP_STARTED = "step_started"
    STEP_ENDED = "step_ended"
    SUPERSEDED = "superseded"
    EXCLUDED = "excluded"
    SET = "set"
    FITTED = "fitted"
    PROMPT = "prompt"
    REMINDER = "reminder"
    ANSWER = "answer"
    REFUSED = "refused"
    ORDER = "order"
    RETRY = "retry"
    FAULT = "fault"
    RECOVERED = "recovered"
    CONDITION = "condition"
    DOUBT = "doubt"
    SHORTFALL = "shortfall"
    INTERLOCK = "interlock"
    GAP = "gap"
    SETTLED = "settled"
    SAFE = "safe"
    STORAGE = "storage"
    DEVIATION = "deviation"
    NOTE = "note"
    SIGNED = "signed"


class Stamp(NamedTuple):
    """`elapsed` is monotonic and counts from the run's start; durations come from it alone."""

    elapsed: float
    utc: float


@dataclass(frozen=True)
class Event:
    kind: Kind
    stamp: Stamp
    step: int
    text: str
    data: Mapping[str, Any] = field(default_factory=dict)


#: Elapsed time, UTC, value, and the flags joined by commas.
Row = tuple[float, float, float | None, str]


class Unreadable(Exception):
    """What was written cannot be read back now."""


class Readable(Protocol):
    def rows(self, steps: Sequence[int], role: str, channel: str) -> Sequence[Row]:
        """One channel's readings in these steps, oldest first. It may raise `Unreadable`."""


class Logbook(Readable, Protocol):
    def add_event(self, event: Event) -> None: ...

    def add_readings(
        self, step: int, stamp: Stamp, role: str, readings: Sequence[Reading]
    ) -> None: ...

    def commit(self) -> bool:
        """Make what was added durable. False if that is not possible now."""


class MemoryLogbook:
    """For a procedure that runs by itself, as under pymeasure's `Worker`."""

    def __init__(self) -> None:
        self.events: list[Event] = []
        self._rows: dict[tuple[int, str, str], list[Row]] = defaultdict(list)

    def add_event(self, event: Event) -> None:
        self.events.append(event)

    def add_readings(self, step: int, stamp: Stamp, role: str, readings: Sequence[Reading]) -> None:
        for reading in readings:
            row = (*stamp, reading.value, ",".join(reading.flags))
            self._rows[step, role, reading.channel].append(row)

    def commit(self) -> bool:
        return True

    def rows(self, steps: Sequence[int], role: str, channel: str) -> Sequence[Row]:
        return [row for step in steps for row in self._rows.get((step, role, channel), ())]
