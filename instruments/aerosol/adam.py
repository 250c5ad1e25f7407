"""Advantech ADAM modules on an aerosol bench (Modbus TCP): relays, and a wind tunnel's I/O."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from instruments.aerosol.capabilities import PowderFeed, SamplerValve, Turntable, WindTunnel
from instruments.capabilities import Capability
from instruments.config.units import in_unit
from instruments.driver import WireDriver, verify
from instruments.modbus import Modbus, ModbusOptions, words
from instruments.options import Setpoints
from instruments.readings import Identity, Reading, reading
from instruments.transport import Link

_FIRST_COIL, _RELAYS = 16, 6
_INPUT, _OUTPUT, _OUTPUT_STEPS = 0, 10, 4095

Speed = Annotated[float, in_unit("m/s"), Field(gt=0)]


class SwitchOptions(ModbusOptions):
    relays: dict[
        Literal["powder_feed", "sampler_line", "rotation"], Annotated[int, Field(ge=0, lt=_RELAYS)]
    ]

    @field_validator("relays")
    @classmethod
    def _one_job_a_relay(cls, relays: dict[str, int]) -> dict[str, int]:
        if len(set(relays.values())) < len(relays):
            raise ValueError("two of them are on one relay. Give each its own")
        return relays


class AdamSwitches(WireDriver):
    """An ADAM-6050 or 6060. It is whatever its relays are wired to."""

    OPTIONS = SwitchOptions

    def __init__(self, link: Link, options: SwitchOptions) -> None:
        super().__init__(link, options)
        self._modbus = Modbus(link, options.unit_id)

    @classmethod
    def provides(cls, options: Any, capability: type[Capability]) -> bool:
        wired = (
            k for k in (PowderFeed, SamplerValve, Turntable) if k.SETTINGS[0] in options.relays
        )
        return any(issubclass(kind, capability) for kind in wired)

    @classmethod
    def setting_names(cls, options: Any) -> tuple[str, ...]:
        return tuple(options.relays)

    @classmethod
    def safe_state(cls, options: Any) -> Setpoints:
        return dict.fromkeys(options.relays, False)

    def identify(self) -> Identity:
        self.setpoints()
        return Identity("ADAM relay module")

    def measure(self) -> list[Reading]:
        return [reading(name, float(on)) for name, on in self.setpoints().items()]

    def setpoints(self) -> Setpoints:
        coils = self._modbus.coils(_FIRST_COIL, _RELAYS)
        return {name: coils[relay] for name, relay in self.config.relays.items()}

    def apply(self, setting: str, value: float) -> None:
        self._modbus.write_coil(_FIRST_COIL + self.config.relays[setting], bool(value))
        verify(setting, bool(value), self.setpoints()[setting])


class TunnelOptions(ModbusOptions):
    #: The wind that the fan makes at 10 V, and that at which the anemometer gives 10 V.
    fan_at_10_v: Speed
    anemometer_at_10_v: Speed


class AdamTunnel(WireDriver, WindTunnel, Turntable):
    """An ADAM-6024: the fan on output 0, the anemometer on input 0, the turntable on DO 0."""

    OPTIONS = TunnelOptions
    CHANNELS = WindTunnel.CHANNELS
    SETTINGS = (*WindTunnel.SETTINGS, *Turntable.SETTINGS)
    config: TunnelOptions

    def __init__(self, link: Link, options: TunnelOptions) -> None:
        super().__init__(link, options)
        self._modbus = Modbus(link, options.unit_id)

    @classmethod
    def ranges(cls, options: Any) -> Mapping[str, tuple[float, float]]:
        return {"wind_speed": (0.0, options.fan_at_10_v)}

    @classmethod
    def safe_state(cls, options: Any) -> Setpoints:
        return {"rotation": False, "wind_speed": 0.0}

    def identify(self) -> Identity:
        self.setpoints()
        return Identity("ADAM analogue module")

    def measure(self) -> list[Reading]:
        share = self._register(_INPUT) / 0xFFFF * 2 - 1  # it spans -10 to +10 V
        flags = () if -0.01 < share < 1 else ("out of range",)
        return [reading("wind_speed", share * self.config.anemometer_at_10_v, flags)]

    def setpoints(self) -> Setpoints:
        speed = self._register(_OUTPUT) / _OUTPUT_STEPS * self.config.fan_at_10_v
        return {"wind_speed": speed, "rotation": self._modbus.coils(_FIRST_COIL, 1)[0]}

    def set_wind_speed(self, metres_per_second: float) -> None:
        steps = round(metres_per_second / self.config.fan_at_10_v * _OUTPUT_STEPS)
        self._modbus.write_register(_OUTPUT, steps)
        verify("the fan's output", steps, self._register(_OUTPUT))

    def set_rotation(self, on: bool) -> None:
        self._modbus.write_coil(_FIRST_COIL, bool(on))
        verify("rotation", on, self.setpoints()["rotation"])

    def _register(self, address: int) -> int:
        return words(self._modbus.holding_registers(address, 1))[0]
