"""One role of the bench file, and all that is known of it before it is opened."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any, TypeVar

from instruments.averaging import Averaging
from instruments.capabilities import Capability
from instruments.catalogue import DRIVERS
from instruments.config.source import Place, Source
from instruments.config.units import amount
from instruments.driver import Assembly, Driver
from instruments.drivers.manual import Manual, usual_kind
from instruments.errors import LimitError, unknown
from instruments.options import Setpoints, describe_setting, parse_setting, unit_of
from instruments.readings import QUANTITIES

Parsed = TypeVar("Parsed")


@dataclass(frozen=True)
class RoleSpec:
    name: str
    driver: type[Driver]
    options: Any
    poll: float
    limits: Mapping[str, tuple[float, float]]
    safe: Setpoints

    @property
    def is_manual(self) -> bool:
        return self.driver is Manual

    @property
    def resource(self) -> str:
        """Empty for a manual role and for an assembly."""
        return getattr(self.options, "resource", "")

    @property
    def line(self) -> str:
        """The resource in one spelling, so that roles on the same connection are found."""
        return re.sub(r"^(tcpip|gpib)0", r"\1", self.resource.lower()).removesuffix("::instr")

    @property
    def channels(self) -> tuple[str, ...]:
        return self.driver.channel_names(self.options)

    @property
    def settings(self) -> tuple[str, ...]:
        return self.driver.setting_names(self.options)

    @property
    def parts(self) -> Mapping[str, type[Capability]]:
        return self.driver.part_roles(self.options) if issubclass(self.driver, Assembly) else {}

    def provides(self, capability: type[Capability]) -> bool:
        return self.driver.provides(self.options, capability)

    def averaging(self, channel: str) -> Averaging | None:
        return self.driver.averaging(self.options, channel)

    def check_setpoint(self, setting: str, value: float) -> None:
        """Raise LimitError unless the role may be set so."""
        if setting not in self.settings:
            raise LimitError(f"{self.name} has no setting '{setting}'")
        bounds = {
            "its limits in the bench file": self.limits.get(setting),
            "the instrument's range": self.driver.ranges(self.options).get(setting),
        }
        if setting in QUANTITIES:
            bounds["any sensible range"] = QUANTITIES[setting].lowest, QUANTITIES[setting].highest
        for whose, bound in bounds.items():
            if bound and not bound[0] <= value <= bound[1]:
                raise LimitError(
                    f"{describe_setting(setting, value)} for {self.name} is beyond {whose}, "
                    f"{bound[0]:g} to {amount(bound[1], unit_of(setting))}"
                )


def read_role(source: Source, name: str, data: object, poll: float) -> RoleSpec:
    place: Place = ("roles", name)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise source.error(place, f"the role name '{name}' may hold only letters, digits and _")
    keys = {"driver": data} if isinstance(data, str) else data  # `chamber: manual`
    if not isinstance(keys, dict) or "driver" not in keys:
        for key in get_close_matches("driver", keys if isinstance(keys, dict) else [], n=1):
            raise source.error((*place, key), unknown("key", key, ["driver"]))
        raise source.error(place, f"{name} has no 'driver'. Add it")
    if str(keys["driver"]) not in DRIVERS:
        raise source.error((*place, "driver"), unknown("driver", keys["driver"], DRIVERS))
    driver = DRIVERS[keys["driver"]]
    if "kind" in driver.OPTIONS.model_fields and driver.OPTIONS.model_fields["kind"].is_required():
        keys = {"kind": usual_kind(name)} | keys
    options = source.validate(driver.OPTIONS, keys, place)
    settings = driver.setting_names(options)

    def each(key: str, parse: Callable[[str, Any], Parsed]) -> dict[str, Parsed]:
        parsed = {}
        for setting, text in getattr(options, key).items():
            try:
                if setting not in settings:
                    raise ValueError(unknown(f"setting of {name}", setting, settings))
                parsed[setting] = parse(setting, text)
            except ValueError as error:
                raise source.error((*place, key, setting), str(error)) from error
        return parsed

    spec = RoleSpec(name, driver, options, options.poll or poll, each("limits", _limits), {})
    safe = {**driver.safe_state(options), **each("safe", parse_setting)}
    if driver.NEEDS_SAFE_STATE and settings and not safe:
        raise source.error(place, f"say under 'safe' how {name} is to be left after a run")
    for setting, value in safe.items():
        try:
            spec.check_setpoint(setting, value)
        except LimitError as error:
            cause = f"the safe state's {error}. Change `safe` or `limits`"
            raise source.error((*place, "safe", setting), cause) from error
    return replace(spec, safe=safe)


def _limits(setting: str, texts: tuple[object, object]) -> tuple[float, float]:
    lowest, highest = (parse_setting(setting, text) for text in texts)
    if lowest > highest:
        raise ValueError(f"{setting}: the lower limit comes first")
    return lowest, highest
