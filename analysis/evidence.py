"""What shows that a test took place as it should."""

from dataclasses import dataclass
from enum import StrEnum


class State(StrEnum):
    MEASURED = "measured"
    CONFIRMED = "confirmed"  # by a person
    UNCHECKED = "unchecked"  # nothing on the bench could show it
    CONTRADICTED = "contradicted"


@dataclass(frozen=True)
class Evidence:
    """`what` must have been true. `by` is what showed it, what was lacking, or what was wrong."""

    what: str
    state: State
    by: str
