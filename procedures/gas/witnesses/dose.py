"""Whether the line held what was dosed, and whether the reference showed it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from procedures.evidence.premise import Finding, contradicted, unchecked
from procedures.gas.levels import Stage
from procedures.gas.witnesses.observations import (
    COVERAGE,
    Observation,
    by_step,
    floor,
    seen_by,
    told,
    who_read,
)
from procedures.record import Record

DIRTY_ZERO_AIR = "The zero air's scrubber is probably spent, or room air gets into the line"


def was_at_its_dose(gas: str) -> str:
    """The premise that a comparison and a calibration in one run share."""
    return f"the {gas} was at its dose"


def probable_cause(gas: str, share_seen: float) -> str:
    """Of a gas that is not at its dose."""
    is_absent = share_seen < 0.25
    if gas in ("O3", "NO2"):
        if is_absent:
            return "The ozone probably does not reach the line. Check its generator and its tube"
        return "Check the ozone generator, its flow in the bench file, and the line for leaks"
    if is_absent:
        return f"The cylinder of {gas} is probably empty, shut or another gas, or the line is open"
    return f"Check the cylinder of {gas} against its value in the bench file, and look for leaks"


@dataclass(frozen=True)
class Line:
    """One gas, and all the analysers that measure it.

    The gas is as dosed if the reference says so, or half of the others do, or the middle one. So no
    participant can cast doubt on the bench by reading wrongly.
    """

    gas: str
    stages: tuple[Stage, ...]
    roles: tuple[str, ...]
    reference: str | None
    #: How far a reading may be from the dose, as a share of it.
    share: float

    def at_dose(self, record: Record) -> Finding:
        groups = [group for group in self._groups(record) if group[0].dose]
        if wrong := next((group for group in groups if not self._witnesses(group)), None):
            one, read = wrong[0], self._read(wrong)
            cause = probable_cause(self.gas, sorted(read)[len(read) // 2] / one.dose)
            return contradicted(
                f"{who_read(wrong, read)} at a dose of {told(self.gas, one.dose)}. {cause}"
                + (". Or that analyser is off the line" if len(wrong) == 1 else ""),
                one.stage.start,
            )
        clear = [group for group in groups if group[0].dose > group[0].allowed(self.share)]
        if not clear:
            return unchecked(f"no analyser was logged at a level of {self.gas} well above zero")
        seen = [one for group in clear for one in self._witnesses(group)]
        worst = max(abs(one.mean / one.dose - 1) for one in seen)
        return seen_by(
            record,
            [one.role for one in seen],
            f"{self._who(seen)} read within {100 * worst:.1f} % of each dose",
        )

    def zero(self, record: Record) -> Finding:
        groups = [group for group in self._groups(record) if group[0].stage.level.is_zero]
        if wrong := next((group for group in groups if not self._witnesses(group)), None):
            return contradicted(
                f"{who_read(wrong, self._read(wrong))} on zero air. {DIRTY_ZERO_AIR}"
                + (". Or that analyser's zero is wrong" if len(wrong) == 1 else ""),
                wrong[0].stage.start,
            )
        if not (seen := [one for group in groups for one in self._witnesses(group)]):
            return unchecked(f"no analyser of {self.gas} was logged on zero air")
        worst = told(self.gas, max(abs(one.mean) for one in seen))
        return seen_by(
            record, [one.role for one in seen], f"{self._who(seen)} read within {worst} of zero"
        )

    def true_reference(self, sigma_p: Callable[[float], float], record: Record) -> Finding:
        """It is doubted where the participants that it would penalise agree with the dose."""
        compared, split = 0, ""
        for group in self._groups(record):
            own = next((one for one in group if one.role == self.reference), None)
            others = [one for one in group if one is not own]
            if not own or not others or not self._witnesses(group):
                continue
            compared, read = compared + 1, own.off_dose(self.share)
            # One that is far off the dose itself says nothing about the reference.
            near = [one for one in others if one.off_dose(self.share) is None]
            votes = _against(own, near, sigma_p)
            is_tie = bool(votes) and 2 * votes == len(near)
            if read is None and is_tie and not own.dose:  # a trace in the zero air is as likely
                split = f"on zero air, only half of the participants agreed with {own.role}"
            elif read is not None or (votes and 2 * votes >= len(near)):
                return contradicted(
                    f"{own.role} read {told(self.gas, own.mean if read is None else read)} of "
                    f"{self.gas} at a dose of {told(self.gas, own.dose)}, which other analysers "
                    "confirm. It probably draws room air, is stuck, or needs calibrating",
                    own.stage.start,
                )
        if not compared:
            return unchecked(f"no other analyser of {self.gas} could be compared with it")
        if split:
            return unchecked(split)
        return seen_by(
            record,
            [self.reference or ""],
            "it agreed with the dose or with the participants at every level",
        )

    def sound_steps(self, record: Record) -> set[str]:
        """The means in which the gas was seen to be as dosed."""
        return {group[0].step for group in self._groups(record) if self._witnesses(group)}

    def _groups(self, record: Record) -> list[list[Observation]]:
        return by_step(record, self.stages, self.roles, self.gas)

    def _witnesses(self, group: Sequence[Observation]) -> list[Observation]:
        """Those that show the gas as dosed, if they are enough."""
        near = [one for one in group if one.off_dose(self.share) is None]
        if own := [one for one in near if one.role == self.reference]:
            return own
        others = sum(one.role != self.reference for one in group)
        above = sum(one.mean > one.dose for one in group if one not in near)
        # No mistake with the gas makes some read too much, and as many too little.
        is_middle = 2 * max(above, len(group) - len(near) - above) < len(group)
        return near if 2 * len(near) >= others or is_middle else []

    def _read(self, group: Sequence[Observation]) -> list[float]:
        return [one.mean if (x := one.off_dose(self.share)) is None else x for one in group]

    def _who(self, seen: Sequence[Observation]) -> str:
        is_reference = {one.role for one in seen} == {self.reference}
        return str(self.reference) if is_reference else "half of the analysers, or the middle one,"


def _against(
    reference: Observation, others: Sequence[Observation], sigma_p: Callable[[float], float]
) -> int:
    """How many of those that the reference would penalise have the dose on their side."""
    dose, far = reference.dose, 2 * sigma_p(reference.dose)
    off = abs(reference.mean - dose) - COVERAGE * reference.u
    against = [
        one for one in others if abs(one.mean - reference.mean) > max(far, abs(one.mean - dose))
    ]
    if off > 2 * sigma_p(reference.dosed):
        return len(against)
    # An error of the cylinder can hide some of the reference's. Then it takes all of them.
    nearer = [one for one in against if abs(one.mean - dose) < off]
    return len(nearer) if off > sigma_p(reference.dosed) and len(nearer) == len(others) > 1 else 0


def arrived(
    stages: Sequence[Stage], roles: Sequence[str], gas: str, least: float, record: Record
) -> Finding:
    """For a test in which the level cancels: some analyser read this share of each dose."""
    shares = []
    for group in by_step(record, stages, roles, gas):
        one, read = group[0], [min(each.mean, each.last) for each in group]
        if one.dose > 2 * floor(gas):
            shares.append(max(read) / one.dose)
            if shares[-1] < least:
                return contradicted(
                    f"{who_read(group, read)} in '{one.step}', at a dose of {told(gas, one.dose)}. "
                    f"{probable_cause(gas, shares[-1])}. Or the sample line draws room air",
                    one.stage.start,
                )
    if not shares:
        return unchecked(f"no analyser was read at a level of {gas} well above zero")
    return seen_by(
        record, roles, f"an analyser read at least {100 * min(shares):.0f} % of each dose"
    )
