"""Advantech ADAM-6050 and 6060 relay modules (Modbus TCP), switching valves."""

from typing import Annotated, Any

from pydantic import Field, field_validator

from instruments.capabilities import Valves
from instruments.config.source import refuse_at
from instruments.driver import WireDriver, verify
from instruments.evidence import About
from instruments.modbus import Modbus, ModbusOptions
from instruments.options import Setpoints
from instruments.readings import SWITCH, Identity, Reading
from instruments.transport import Link

_FIRST_COIL = 16
_RELAYS = 6


class AdamOptions(ModbusOptions):
    #: The relay of each valve. An energised relay puts the fitting in place.
    valves: dict[str, Annotated[int, Field(ge=0, lt=_RELAYS)]]

    @field_validator("valves")
    @classmethod
    def _one_valve_a_relay(cls, valves: dict[str, int]) -> dict[str, int]:
        taken: dict[int, str] = {}
        for name, relay in valves.items():
            if taken.setdefault(relay, name) != name:
                raise refuse_at(name, f"relay {relay} already switches {taken[relay]}")
        return valves


class AdamRelays(WireDriver, Valves):
    OPTIONS = AdamOptions
    ABOUT = About("Advantech ADAM-6050, 6060", "TCP 502", "the manual, public drivers")
    config: AdamOptions

    def __init__(self, link: Link, options: AdamOptions) -> None:
        super().__init__(link, options)
        self._modbus = Modbus(link, options.unit_id)

    @classmethod
    def setting_names(cls, options: Any) -> tuple[str, ...]:
        return tuple(options.valves)

    @classmethod
    def safe_state(cls, options: Any) -> Setpoints:
        return dict.fromkeys(options.valves, False)

    def identify(self) -> Identity:
        self.setpoints()
        return Identity("ADAM relay module")

    def measure(self) -> list[Reading]:
        return [Reading(name, float(on), SWITCH) for name, on in self.setpoints().items()]

    def setpoints(self) -> Setpoints:
        coils = self._modbus.coils(_FIRST_COIL, _RELAYS)
        return {name: coils[relay] for name, relay in self.config.valves.items()}

    def apply(self, setting: str, value: float) -> None:
        self.set_valve(setting, bool(value))

    def set_valve(self, name: str, is_open: bool) -> None:
        self._modbus.write_coil(_FIRST_COIL + self.config.valves[name], is_open)
        verify(f"valve {name}", is_open, self.setpoints()[name])
