"""Whether an instrument that is being calibrated responded to its standards."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from analysis.calibration.curve import Standard
from analysis.calibration.plausibility import gain, implausible_response
from analysis.evidence import State
from procedures.evidence.premise import Finding, Witness, contradicted, unchecked
from procedures.gas.witnesses.dose import DIRTY_ZERO_AIR
from procedures.gas.witnesses.observations import seen_by, shown
from procedures.record import Record

#: How far one response may be from its standard. Their slope as a whole has a narrower limit.
_MOST_ERROR = 0.35


@dataclass(frozen=True)
class Response:
    """Values are in the channel's unit."""

    role: str
    channel: str
    #: By the step from which each is repeated. None is one that is not measured yet.
    standards: Callable[[Record], Mapping[str, Standard | None]]
    #: What it may show at zero when it is adjusted, and when it is not.
    floor: float
    most_offset: float
    #: What a technician is told to look at.
    advice: str
    #: What measures the standards. A zero is then a meter that gets no flow, and not zero air.
    meter: str = ""

    def followed(self, record: Record) -> Finding:
        due = self.standards(record)
        found = {start: one for start, one in due.items() if one}
        zero = next((one.y for one in found.values() if not (self.meter or one.x)), None)
        is_known = zero is not None and abs(zero) <= self.most_offset
        offset, slack = (zero or 0.0, self.floor) if is_known else (0.0, self.most_offset)
        for start, one in found.items():
            is_zero_air = not (self.meter or one.x)
            if not is_zero_air and abs(one.y - offset - one.x) > _MOST_ERROR * abs(one.x) + slack:
                y, x = shown(one.y, self.channel), shown(one.x, self.channel)
                text = f"{self.role} showed {y} for a standard of {x}. {self.advice}"
                return contradicted(text, start)
        if len(found) < len(due):
            return unchecked("not all standards were measured")
        if objection := implausible_response(list(found.values())):
            return contradicted(f"for {self.role}, {objection}. {self.advice}")
        return seen_by(
            record,
            [self.meter or self.role],
            f"its response was {gain(list(found.values())):.3f} times the standards",
        )

    def zero_air(self, record: Record) -> Finding:
        zeros = ((start, s) for start, s in self.standards(record).items() if s and not s.x)
        if not (found := next(zeros, None)):
            return unchecked("no level of zero air was measured")
        start, zero = found
        read = f"{self.role} showed {shown(zero.y, self.channel)} on zero air"
        if abs(zero.y) > self.most_offset:
            return contradicted(f"{read}. {DIRTY_ZERO_AIR}. If not, adjust its zero first", start)
        if abs(zero.y) > self.floor:
            return unchecked(f"{read}, which may be its own zero or a trace in the air")
        return seen_by(record, [self.role], read)


def worst(witnesses: Sequence[Witness], record: Record) -> Finding:
    """Of the same premise for NO and for NOx, whose curves are of use only together."""
    order = [State.CONTRADICTED, State.UNCHECKED, State.CONFIRMED, State.MEASURED]
    return min((witness(record) for witness in witnesses), key=lambda f: order.index(f.state))
