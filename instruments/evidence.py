"""What a driver says of itself: what it is for, and what it rests on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class About:
    """`evidence` names the kinds of source behind the commands, the strongest first."""

    instruments: str
    connection: str
    evidence: str


@dataclass(frozen=True)
class Unconfirmed:
    """A command or a fact that no source confirms, and the bench key that overrides it.

    With a `setting` it matters only when that is set; without one, to every reading.
    """

    what: str
    key: str
    verified_by: str
    setting: str | None = None
