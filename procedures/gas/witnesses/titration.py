"""Whether ozone turned NO into NO2, and nothing else changed (EUR 29896 EN, Equation 3)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from analysis.evidence import State
from procedures.evidence.premise import Finding, contradicted, unchecked
from procedures.gas.levels import Stage
from procedures.gas.witnesses.dose import probable_cause
from procedures.gas.witnesses.observations import COVERAGE, observe, seen_by, told
from procedures.record import Record

#: The NO before a titration, and the same with ozone.
Titration = tuple[Stage, Stage]

#: How far NO must and may fall, in shares of the ozone's dose on the analyser's own scale.
_LEAST_FALL, _MOST_FALL = 0.5, 1.5
#: An analyser that reads less of the NO than this does not see it.
_LEAST_GAIN = 0.1
#: How far the NO may differ before and after the titrations.
_MOST_SHIFT = 0.01
#: The rounding and the drift of an analyser's zero between two levels, in nmol/mol.
_U_ZERO = 0.25


@dataclass(frozen=True)
class _Change:
    """What one analyser saw of one titration. `u` is that of the NO2 found less the NO used."""

    titration: Titration
    no: float
    fall: float
    rise: float
    u: float

    @property
    def ozone(self) -> float:
        return self.titration[1].level.gases["NO2"]

    @property
    def gain(self) -> float:
        return self.no / self.titration[0].level.gases["NO"]

    @property
    def share(self) -> float:
        return self.fall / (self.gain * self.ozone) if self.gain >= _LEAST_GAIN else 0.0

    def could_turn(self, shift: float, least_percent: float) -> bool:
        """Whether the verdict is another if the NO had already shifted so when it was titrated."""
        falls = self.fall, self.fall + shift
        return len({100 * self.rise >= least_percent * fall for fall in falls}) > 1

    def __str__(self) -> str:
        no, fall, ozone = (told("NO", x) for x in (self.no, self.fall, self.ozone))
        return f"fell by {fall} from {no} when {ozone} of ozone was dosed"


def titrated(titrations: Sequence[Titration], roles: Sequence[str], record: Record) -> Finding:
    """One analyser that sees NO fall is enough."""
    changes = [one for role in roles for one in _changes(record, titrations, role)]
    shares = []
    for titration in titrations:
        if seen := [c for c in changes if c.titration == titration and c.gain >= _LEAST_GAIN]:
            best = max(seen, key=lambda change: change.share)
            if best.share < _LEAST_FALL:
                return contradicted(f"NO {best}. {probable_cause('O3', 0)}", titration[0].start)
            shares.append(best.share)
    if not shares:
        return unchecked("no analyser saw the NO both without and with ozone")
    return seen_by(
        record, roles, f"NO fell by at least {100 * min(shares):.0f} % of each dose of ozone"
    )


def saw_titration(titrations: Sequence[Titration], role: str, record: Record) -> Finding:
    """Otherwise its efficiency is a ratio of noise, or of a change that ozone did not cause."""
    if not (changes := _changes(record, titrations, role)):
        return unchecked("it was not read both without and with ozone")
    for one in changes:
        if not _LEAST_FALL <= one.share <= _MOST_FALL:
            return contradicted(
                f"the NO of {role} {one}. Check its sample line, the cylinder and the ozone",
                one.titration[0].start,
            )
    return seen_by(record, [role], f"its NO {changes[-1]}")


def at_most_whole(
    titrations: Sequence[Titration], role: str, drift: float, record: Record
) -> Finding:
    """No converter exceeds 100 %. `drift` is the share by which a steady level may still move."""
    if not (changes := _usable(record, titrations, role)):
        return unchecked("it saw no titration")
    fall, rise = sum(one.fall for one in changes), sum(one.rise for one in changes)
    noise = COVERAGE * math.hypot(*(one.u for one in changes))
    most = 100 * (1 + (noise + drift * sum(one.no for one in changes)) / fall)
    found = f"{role} found {100 * rise / fall:.1f} % of the lost NO as NO2"
    if 100 * rise / fall <= most:
        return seen_by(record, [role], f"{found}, and up to {most:.1f} % is within the uncertainty")
    return contradicted(
        f"{found}, and no converter exceeds 100 % ({most:.1f} % with the uncertainty). Its NO and "
        "NOx are probably spanned differently, or its converter factor is set wrongly",
        changes[0].titration[0].start,
    )


def no_came_back(
    titrations: Sequence[Titration],
    stages: Sequence[Stage],
    role: str,
    least_percent: float,
    record: Record,
) -> Finding:
    """NO that dwindles looks like a poor converter, and NO that grows hides one.

    `stages` dose the same NO without ozone: before each titration, and perhaps after the last.
    """
    seen = observe(record, stages, role, "NO")
    changes = {one.titration[0].name: one for one in _usable(record, titrations, role)}
    for first, one in pairwise(seen):
        shift, change = one.mean - first.mean, changes.get(first.stage.name)
        beyond_noise = abs(shift) - COVERAGE * math.hypot(first.u, one.u, _U_ZERO)
        could_turn = change is not None and change.could_turn(shift, least_percent)
        if beyond_noise > (0.0 if could_turn else _MOST_SHIFT * abs(first.mean)):
            return contradicted(
                f"{role} read {told('NO', first.mean)} of NO before a titration and "
                f"{told('NO', one.mean)} after it. The cylinder, a flow or its sample line changed",
                first.stage.start,
            )
    if len(seen) < 2 or seen[-1].stage != stages[-1] or len(stages) == len(titrations):
        return unchecked("the NO was not measured again after the last titration")
    before, after = (told("NO", one.mean) for one in (seen[0], seen[-1]))
    return seen_by(record, [role], f"it read {before} before the titrations and {after} after them")


def nox_was_kept(
    titrations: Sequence[Titration],
    roles: Sequence[str],
    reference: str | None,
    least_percent: float,
    drift: float,
    record: Record,
) -> Finding:
    """Where no level returns to the NO, only a sound converter shows that none went missing.

    NO that grows makes a poor converter look sound, and the sound ones exceed 100 %.
    """
    usable = {role: changes for role in roles if (changes := _usable(record, titrations, role))}
    above, sound = list[str](), list[str]()
    for role, changes in usable.items():
        if at_most_whole(titrations, role, drift, record).state is State.CONTRADICTED:
            above.append(role)
        elif 100 * sum(c.rise for c in changes) >= least_percent * sum(c.fall for c in changes):
            sound.append(role)
    if 2 * len(above) > max(len(usable), 2) and (reference in above or reference not in usable):
        return contradicted(
            f"{len(above)} of {len(usable)} analysers found more NO2 than the NO that was lost. "
            "The NO probably rose during a titration. Check the cylinder and the flows",
            usable[above[0]][0].titration[0].start,
        )
    if not sound:
        return unchecked("no analyser found all the lost NO as NO2, so the NO may have changed")
    if len(usable) == 1:
        return unchecked("only one analyser saw the titration, and it cannot vouch for itself")
    if len(above) >= len(sound):
        return unchecked("as many analysers found too much NO2 as found the right amount")
    return seen_by(record, sound, "an analyser found the lost NO again as NO2")


def _usable(record: Record, titrations: Sequence[Titration], role: str) -> list[_Change]:
    return [one for one in _changes(record, titrations, role) if one.share >= _LEAST_FALL]


def _changes(record: Record, titrations: Sequence[Titration], role: str) -> list[_Change]:
    stages = [stage for titration in titrations for stage in titration]
    seen = [one for gas in ("NO", "NO2") for one in observe(record, stages, role, gas)]
    changes = []
    for titration in titrations:
        parts = [
            [one for one in seen if one.gas == gas and one.stage == stage]
            for gas in ("NO", "NO2")
            for stage in titration
        ]
        if all(parts):
            no, left, before, after = (fmean(one.mean for one in part) for part in parts)
            u = math.hypot(_U_ZERO, *(one.u / len(part) for part in parts for one in part))
            changes.append(_Change(titration, no, no - left, after - before, u))
    return changes
