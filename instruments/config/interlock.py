"""An interlock of the bench file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from instruments.config import units
from instruments.config.role_spec import RoleSpec
from instruments.config.source import Place, Section, Source
from instruments.config.units import Seconds, SecondsOrZero
from instruments.errors import unknown
from instruments.readings import QUANTITIES


class InterlockKeys(Section):
    channel: str
    trip_above: str | None = None
    resume_below: str | None = None
    trip_below: str | None = None
    resume_above: str | None = None
    settle: SecondsOrZero = 600.0
    action: Literal["pause", "abort"] = "pause"
    #: A sensor that gives no valid reading for this long protects nothing, so it pauses the run.
    silence: Seconds = 900.0


@dataclass(frozen=True)
class Interlock:
    role: str
    channel: str
    trip: float
    resume: float
    is_upper: bool
    settle: float
    action: str
    silence: float

    def trips(self, value: float) -> bool:
        return value > self.trip if self.is_upper else value < self.trip

    def clears(self, value: float) -> bool:
        return value <= self.resume if self.is_upper else value >= self.resume

    def __str__(self) -> str:
        side = "above" if self.is_upper else "below"
        limit = units.amount(self.trip, QUANTITIES[self.channel].unit)
        return f"{self.role}.{self.channel} {side} {limit}"


def read_interlock(
    source: Source, place: Place, keys: InterlockKeys, roles: Mapping[str, RoleSpec]
) -> Interlock:
    polled = [f"{r.name}.{c}" for r in roles.values() if not r.is_manual for c in r.channels]
    if keys.channel not in polled:
        raise source.error((*place, "channel"), unknown("polled channel", keys.channel, polled))
    role, channel = keys.channel.split(".", 1)
    given = [key for key in ("trip_above", "trip_below") if getattr(keys, key)]
    is_upper = given == ["trip_above"]
    resume_key, other = ("resume_below", "resume_above")[:: 1 if is_upper else -1]
    if len(given) != 1 or getattr(keys, other):
        raise source.error(
            place, "give trip_above with resume_below, or trip_below with resume_above"
        )
    if keys.action == "pause" and not getattr(keys, resume_key):
        raise source.error(place, f"an interlock that pauses needs '{resume_key}'. Add it")

    def threshold(key: str) -> float:
        try:
            return units.parse(getattr(keys, key), QUANTITIES[channel].unit)
        except ValueError as error:
            raise source.error((*place, key), f"{key}: {error}") from error

    trip = threshold(given[0])
    resume = threshold(resume_key) if getattr(keys, resume_key) else trip
    interlock = Interlock(
        role, channel, trip, resume, is_upper, keys.settle, keys.action, keys.silence
    )
    if interlock.trips(resume):
        raise source.error((*place, resume_key), f"{resume_key} lies beyond {given[0]}")
    if keys.silence <= roles[role].poll:
        raise source.error((*place, "silence"), f"'silence' must be longer than {role}'s 'poll'")
    return interlock
