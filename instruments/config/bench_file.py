"""The bench file: which instrument fills each role, and what no procedure may exceed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field

from instruments.capabilities import Valves
from instruments.config.hours import WorkingHours
from instruments.config.interlock import Interlock, InterlockKeys, read_interlock
from instruments.config.role_spec import RoleSpec, read_role
from instruments.config.source import Section, Source
from instruments.config.units import Seconds, SecondsOrZero, in_unit
from instruments.errors import unknown
from instruments.fittings import FITTINGS


def _supported(version: int) -> int:
    if version != 1:
        raise ValueError(f"this airrig reads format 1, not {version}. Upgrade airrig")
    return version


#: The version of a file's layout.
Format = Annotated[int, AfterValidator(_supported)]


class SimulatorKeys(Section):
    """Written by `airrig sim`. Runs on such a bench are marked as simulated."""

    hands: Annotated[str, Field(pattern=r"^TCPIP::127\.0\.0\.1::\d+::SOCKET$")]
    answers_prompts: bool = True


class BenchKeys(Section):
    format: Format = 1
    name: Annotated[str, Field(min_length=1, max_length=200)] = "bench"
    visa_library: str = "@py"
    poll: Seconds = 60.0
    #: How long a step waits for a lost instrument.
    patience: Seconds = 3600.0
    #: How often an unanswered prompt is notified again.
    remind_every: Seconds = 3600.0
    #: How long a test whose evidence is contradicted is held for a person.
    wait_for_repair: SecondsOrZero = 3600.0
    #: Where every byte of every role is recorded, and the most that is kept of each role.
    trace_folder: str = ""
    trace_size: Annotated[float, in_unit("MB"), Field(ge=0.01)] = 20.0
    working_hours: WorkingHours = WorkingHours()
    roles: Annotated[dict[str, Any], Field(min_length=1)]
    interlocks: list[InterlockKeys] = Field(default_factory=list)
    simulator: SimulatorKeys | None = None


@dataclass(frozen=True)
class BenchFile:
    source: Source
    keys: BenchKeys
    roles: Mapping[str, RoleSpec]
    interlocks: tuple[Interlock, ...]

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls.parse(Source.read(path))

    @classmethod
    def parse(cls, source: Source) -> Self:
        keys = source.validate(BenchKeys, source.data)
        roles = {
            name: read_role(source, name, data, keys.poll) for name, data in keys.roles.items()
        }
        _check_parts(source, roles)
        _check_valves(source, roles)
        _check_addresses(source, roles)
        interlocks = tuple(
            read_interlock(source, ("interlocks", index), interlock, roles)
            for index, interlock in enumerate(keys.interlocks)
        )
        return cls(source, keys, roles, interlocks)

    @property
    def name(self) -> str:
        return self.keys.name

    @property
    def valves(self) -> dict[str, str]:
        """The role that switches each fitting for which the bench has a valve."""
        return {
            fitting: role.name
            for role in self.roles.values()
            if role.provides(Valves)
            for fitting in role.settings
        }

    def with_parts(self, roles: Iterable[str]) -> list[str]:
        """These roles and those that they are assembled from, in the file's order."""
        wanted = {name for role in roles for name in (role, *self.roles[role].parts)}
        return [name for name in self.roles if name in wanted]

    def moved_to(self, connections: Mapping[str, Mapping[str, object]]) -> Self:
        """The same bench with every connection somewhere else, opened by pyvisa-py.

        `connections` holds each connected role's new `resource`, and any other changed option.
        """
        roles = dict(self.roles)
        for name, role in roles.items():
            if role.resource:
                changes = {**connections[name], "resource": connections[name]["resource"]}
                options = role.options.model_copy(update=changes)
                roles[name] = replace(role, options=options)
        keys = self.keys.model_copy(update={"visa_library": "@py", "trace_folder": ""})
        return replace(self, roles=roles, keys=keys)


def _check_parts(source: Source, roles: Mapping[str, RoleSpec]) -> None:
    for role in roles.values():
        for name, capability in role.parts.items():
            keys = [key for key, value in role.options if value == name]
            place = ("roles", role.name, *keys[-1:])
            if name not in roles:
                raise source.error(place, unknown("role", name, roles))
            if not (roles[name].provides(capability) and roles[name].resource) or len(keys) > 1:
                cause = f"{role.name} needs {name} to be a connected {capability.KIND} of its own"
                raise source.error(place, cause)


def _check_valves(source: Source, roles: Mapping[str, RoleSpec]) -> None:
    valid = {f"{role}.{name}" for role in roles for name, f in FITTINGS.items() if f.by_valve}
    seen: dict[str, str] = {}
    for role in roles.values():
        for valve in role.settings if role.provides(Valves) else ():
            place = ("roles", role.name, "valves", valve)
            if valve not in valid:
                raise source.error(place, unknown("valve", valve, valid))
            if seen.setdefault(valve, role.name) != role.name:
                raise source.error(place, f"{seen[valve]} already switches {valve}")


def _check_addresses(source: Source, roles: Mapping[str, RoleSpec]) -> None:
    """Without addresses, two roles on one line would log one instrument as two, or be garbled."""
    for first, role in combinations((role for role in roles.values() if role.resource), 2):
        if first.line != role.line:
            continue
        place, cause = ("roles", role.name), f"{role.name} has the same resource as {first.name}"
        claims = [each.driver.claims(each.options) for each in (first, role)]
        for each, claimed in zip((first, role), claims, strict=True):
            if not claimed:
                key = each.driver.ADDRESS_KEY
                can_share = key in type(each.options).model_fields
                mend = f", or {each.name} its '{key}' on the shared line" if can_share else ""
                raise source.error((*place, "resource"), f"{cause}. Give each its own{mend}")
        if both := claims[0] & claims[1]:
            cause = f"{cause}, and both use {min(both)}. Give each its own"
            raise source.error((*place, "resource"), cause)
        for key in ("baud", "framing") if role.line.startswith("asrl") else ():
            if (wanted := getattr(first.options, key)) != getattr(role.options, key):
                raise source.error((*place, key), f"{cause}, so its '{key}' must be {wanted} too")
