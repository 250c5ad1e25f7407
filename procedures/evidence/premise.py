"""What a check rests on, and what a witness finds of it."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING

from analysis.evidence import State
from analysis.verdicts import Check

if TYPE_CHECKING:
    from procedures.record import Record
    from procedures.steps.base import Step

#: What the names of the steps begin with that are put in to settle a doubt.
IN_DOUBT = "in doubt: "


@dataclass(frozen=True)
class Finding:
    """`by` is for a technician: what showed it, what was lacking, or what is probably wrong."""

    state: State
    by: str
    _: KW_ONLY
    #: The first step that a contradiction spoils. Without it, the whole test is repeated.
    since: str | None = None
    #: Whether the premise's `probe` could still change this finding.
    wants_probe: bool = False
    #: Whether it is a contradiction that nobody's look at the bench can outweigh.
    is_certain: bool = False


def measured(by: str) -> Finding:
    return Finding(State.MEASURED, by)


def confirmed(by: str) -> Finding:
    return Finding(State.CONFIRMED, by)


def unchecked(by: str, wants_probe: bool = False) -> Finding:
    return Finding(State.UNCHECKED, by, wants_probe=wants_probe)


def contradicted(by: str, since: str | None = None, wants_probe: bool = False) -> Finding:
    return Finding(State.CONTRADICTED, by, since=since, wants_probe=wants_probe)


def certainly_not(by: str, since: str | None = None) -> Finding:
    """A contradiction of a `visible` premise by something that a person cannot see."""
    return Finding(State.CONTRADICTED, by, since=since, is_certain=True)


#: A pure function of what is recorded so far. It is also called while the test is under way.
Witness = Callable[["Record"], Finding]


def no_witness(why: str) -> Witness:
    return lambda _: unchecked(why)


def confirmed_in(step: str) -> Witness:
    """For a step in which a person is asked to look at something."""
    found, lacking = confirmed(f"the technician, in '{step}'"), unchecked(f"'{step}' was left out")
    return lambda record: found if record.attempt(step) else lacking


@dataclass(frozen=True, eq=False)
class Premise:
    """Something that must have been true, such as "ams1 was on zero air"."""

    what: str
    witness: Witness
    #: The device whose checks rest on it. None is every one.
    device: str | None = None
    _: KW_ONLY
    #: Only the checks whose quantity begins with one of these rest on it.
    quantities: tuple[str, ...] = ("",)
    #: The steps after which it is judged while the test runs. It always is after the last.
    after: tuple[str, ...] = ()
    #: Steps that are put in when the witness asks for them. They must leave the bench as it was.
    probe: tuple["Step", ...] = ()
    #: Whether a person can see it for themselves, so that their word outweighs the witness.
    visible: bool = False
    #: Whether it is a fact of the set-up, which another test of the run can show or contradict.
    lasting: bool = False
    #: Whether a contradiction holds the test. If not, it is only notified.
    holds: bool = True

    def concerns(self, check: Check) -> bool:
        return self.device in (None, check.device) and check.quantity.startswith(self.quantities)


def probe_name(after: str, step: str) -> str:
    """Under which a step of a probe is recorded when it is put in after another."""
    return f"{IN_DOUBT}{after}: {step}"
