"""A role that a person sets and reads. Procedures prompt for it; it is never polled."""

from typing import Any

from pydantic import field_validator

from instruments.capabilities import Capability, Chamber, HumiditySource, PowerSource, kinds
from instruments.driver import Driver
from instruments.errors import unknown
from instruments.evidence import About
from instruments.options import Options, PowerOptions, Setpoints
from instruments.readings import Identity, Reading

_USUAL_KINDS = {
    "ams": "monitor",
    "mains": "power_source",
    "flow_reference": "flow_meter",
    "climate_reference": "climate_sensor",
}


def usual_kind(role: str) -> str | None:
    """What a role of this name is, if the name tells."""
    name = role.rstrip("0123456789_")
    return name if name in kinds() else _USUAL_KINDS.get(name)


class ManualOptions(Options, PowerOptions):
    kind: str

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, kind: str) -> str:
        if kind not in kinds():
            raise ValueError(unknown("kind", kind, kinds()))
        return kind


class Manual(Driver):
    OPTIONS = ManualOptions
    ABOUT = About("Whatever a person sets and reads", "none", "none is needed")

    def __init__(self, options: ManualOptions) -> None:
        self.config = options

    @classmethod
    def provides(cls, options: Any, capability: type[Capability]) -> bool:
        return issubclass(kinds()[options.kind], capability)

    @classmethod
    def channel_names(cls, options: Any) -> tuple[str, ...]:
        return kinds()[options.kind].CHANNELS

    @classmethod
    def setting_names(cls, options: Any) -> tuple[str, ...]:
        return kinds()[options.kind].SETTINGS

    @classmethod
    def safe_state(cls, options: ManualOptions) -> Setpoints:
        if cls.provides(options, PowerSource):
            return options.nominal()
        state = {"temperature": 21.0} if cls.provides(options, Chamber) else {}
        return state | (
            {"humidity_control": False} if cls.provides(options, HumiditySource) else {}
        )

    def identify(self) -> Identity:
        return Identity(self.config.description or "operated by hand")

    def measure(self) -> list[Reading]:
        return []
