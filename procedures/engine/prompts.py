"""What is asked of a person, and what a person can order."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal, NamedTuple, Protocol

from instruments.config import units

_YES, _NO = ("y", "yes"), ("n", "no")


@dataclass(frozen=True)
class Prompt:
    """`task` says the same as `text` in a form that a simulated technician can act on."""

    text: str
    task: Mapping[str, object] = field(default_factory=dict)
    kind: Literal["confirm", "number", "yes_no"] = "confirm"
    unit: str = ""
    lowest: float = -1e9
    highest: float = 1e9
    #: The seconds after which the run goes on without an answer, if it does.
    waits: float | None = None

    @property
    def hint(self) -> str:
        if self.kind == "number":
            return f"Type the value, {self.lowest:g} to {units.amount(self.highest, self.unit)}"
        return "Type yes or no" if self.kind == "yes_no" else "Type ok when it is done"

    def parse(self, text: str) -> float:
        """The answer as a number; yes and ok are 1. Raises ValueError with the mend."""
        word = text.strip().lower()
        if self.kind == "number":
            value = units.parse(text, self.unit, bare=True)
            if self.lowest <= value <= self.highest:
                return value
        elif word in _YES or (self.kind == "confirm" and word in ("ok", "done")):
            return 1.0
        elif word in _NO and self.kind == "yes_no":
            return 0.0
        raise ValueError(f"'{text}' is no answer to this. {self.hint}")


class Answer(NamedTuple):
    text: str
    who: str


class Technician(Protocol):
    def answer(self, prompt: Prompt, number: int) -> Answer | None:
        """The answer if it is in. It must not wait: the bench is polled between calls."""


class Command(StrEnum):
    PAUSE = "pause"
    CONTINUE = "continue"
    SKIP = "skip"
    SKIP_TEST = "skip-test"
    ABORT = "abort"
    STOP = "stop"  # make safe and end the process's work; a person can resume it
    INTERRUPT = "interrupt"  # the same, but a worker resumes it by itself


class Order(NamedTuple):
    command: Command
    who: str
