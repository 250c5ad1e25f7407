"""What a person can get wrong on the bench, and when."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class MistakeKind:
    """One that a kind of device is open to. `value` says what its value is, if it takes one."""

    meaning: str
    value: str = ""
    #: The value that it has where a scenario gives none.
    usual: float | None = None
    needs_value: bool = False


@dataclass(frozen=True)
class Mistake:
    """Times are seconds from the laboratory's start."""

    role: str
    kind: str
    start: float = 0.0
    end: float = math.inf
    value: float | None = None
    #: Of a stuck reading, if it is not the device's main one.
    channel: str | None = None
    #: Whether the simulated technician mends it when a test is held.
    is_mended: bool = False


#: A sensor's. The channel that sticks is the device's `MAIN_CHANNEL`, unless one is named.
STUCK = {
    "stuck_reading": MistakeKind(
        "one channel stands still while the others move", "what it shows; else its last value"
    )
}
