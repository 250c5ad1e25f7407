"""What can be made to go wrong, and when."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum


class FaultKind(StrEnum):
    DISCONNECT = "disconnect"  # connections are dropped
    TIMEOUT = "timeout"  # requests are swallowed
    LATE_REPLY = "late_reply"  # carried out, but answered after the time-out
    GARBLED = "garbled"  # line noise in the reply
    TRUNCATED = "truncated"  # the reply breaks off
    BAD_CHECKSUM = "bad_checksum"  # a digit changes under the checksum
    REBOOT = "reboot"  # away for a while, and back with factory settings
    FROZEN = "frozen"  # the same values again and again
    CHANGE = "change"  # another truth holds meanwhile


@dataclass(frozen=True)
class Fault:
    """Times are seconds from the laboratory's start. `share` of the exchanges are hit."""

    role: str
    kind: FaultKind
    start: float
    end: float = math.inf
    share: float = 1.0
    truth: Mapping[str, object] = field(default_factory=dict)
