"""The relays and the wind tunnel of an aerosol bench, behind ADAM modules or worked by hand."""

import struct
from collections.abc import Sequence
from typing import Any

from pydantic import Field

from mock_hardware.aerosol.mistakes import OF_SWITCHES, OF_TUNNEL
from mock_hardware.model.device import Device, Setup, Truth
from mock_hardware.model.world import World
from mock_hardware.wire.modbus import ModbusWire


class Turning(Device):
    """It may drive a turntable, which a person can watch."""

    def read_by_hand(self, channel: str) -> float:
        if channel == "turning":
            return float(self.state["rotation"] and "turntable_jammed" not in self.mistakes)
        return super().read_by_hand(channel)


class Switches(Turning):
    MISTAKES = OF_SWITCHES

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.reboot()

    def reboot(self) -> None:
        self.state |= {"powder_feed": False, "sampler_line": False, "rotation": False}

    @property
    def is_on_sampler(self) -> bool:
        """Whether the sizer really draws through the sampler's leg."""
        if "valve_stuck_on_reference" in self.mistakes:
            return False
        is_crossed = "crossed_legs" in self.mistakes
        return "valve_stuck_on_sampler" in self.mistakes or self.state["sampler_line"] != is_crossed


class SwitchesWire(ModbusWire):
    device: Switches

    def coils(self) -> Sequence[bool]:
        on = {16 + n for name, n in self._relays.items() if self.device.state[name]}
        return [address in on for address in range(22)]

    def write_coil(self, address: int, on: bool) -> bool:
        self.device.state |= {name: on for name, n in self._relays.items() if address == 16 + n}
        return 16 <= address < 22

    @property
    def _relays(self) -> dict[str, int]:
        return dict(self.device.options["relays"])


class TunnelTruth(Truth):
    #: Of the wind, against the fan's setting.
    error_percent: float = 0.0
    #: With the fan off.
    draught_m_s: float = Field(0.04, ge=0)


class Tunnel(Turning):
    TRUTH = TunnelTruth
    MISTAKES = OF_TUNNEL
    MAIN_CHANNEL = "wind_speed"

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.reboot()

    def reboot(self) -> None:
        self.state |= {"wind_speed": 0.0, "rotation": False}

    @property
    def wind(self) -> float:
        """What the fan is to make, if it runs."""
        return 0.0 if "fan_unplugged" in self.mistakes else float(self.state["wind_speed"])

    def sense(self) -> dict[str, float]:
        blown = self.wind * (1 + self.truth.error_percent / 100)
        gust = 1 + 0.01 * self.noise.normal(self.world.time)
        return {"wind_speed": max(blown, self.truth.draught_m_s) * gust}


class TunnelWire(ModbusWire):
    """ADAM-6024: input 0 in register 0, output 0 in register 10, digital outputs from coil 16."""

    device: Tunnel

    def holding_registers(self) -> bytes:
        device, options = self.device, self.device.options
        volts = min(10.0, 10 * device.shown()["wind_speed"] / options["anemometer_at_10_v"])
        full = options.get("fan_at_10_v")
        output = round(4095 * device.state["wind_speed"] / full) if full else 0
        return struct.pack(">H18xH2x", round((volts + 10) / 20 * 65535), output)

    def write_register(self, address: int, value: int) -> bool:
        exists = address == 10 and value <= 4095
        if exists and (full := self.device.options.get("fan_at_10_v")):
            self.device.state["wind_speed"] = value / 4095 * full
        return exists

    def coils(self) -> Sequence[bool]:
        state, is_switched = self.device.state, self.device.options.get("fan_on_relay")
        return [*[False] * 16, state["rotation"], bool(is_switched and state["wind_speed"])]

    def write_coil(self, address: int, on: bool) -> bool:
        if address == 16:
            self.device.state["rotation"] = on
        elif address == 17 and (speed := self.device.options.get("fan_on_relay")):
            self.device.state["wind_speed"] = speed * on
        return address in (16, 17)
