"""The power source that feeds the monitors, and the relays that switch valves."""

from typing import Any

from mock_hardware.model.device import Device, Setup, Truth
from mock_hardware.model.world import World


class SupplyTruth(Truth):
    voltage_error_percent: float = 0.0


class Supply(Device):
    """It is found switched on as the bench file has it. After a reboot its output is off."""

    TRUTH = SupplyTruth

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.nominal = float(setup.options.get("nominal_voltage", 230.0))
        self.reboot()
        self.state |= {"voltage": self.nominal, "output": True, "range": "HIGH"}
        self.state["hertz"] = setup.options.get("frequency", 50.0)
        self.state["amperes"] = setup.options.get("current_limit", 1.0)

    @property
    def volts(self) -> float:
        if not self.state["output"]:
            return 0.0
        return float(self.state["voltage"] * (1 + self.truth.voltage_error_percent / 100))

    def reboot(self) -> None:
        self.state |= {"voltage": 0.0, "output": False, "range": "LOW", "hertz": 60, "amperes": 1}

    def sense(self) -> dict[str, float]:
        return {"voltage": self.volts * (1 + 3e-4 * self.noise.normal(self.world.time))}


class Relays(Device):
    COUNT = 6

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.state["relays"] = [False] * self.COUNT

    def reboot(self) -> None:
        for relay in range(self.COUNT):
            self.switch(relay, False)

    def switch(self, relay: int, on: bool) -> None:
        self.state["relays"][relay] = on
        for fitting, number in self.options.get("valves", {}).items():
            if number == relay:
                self.world.fit(fitting, on)


class NamedValves(Device):
    """Valves on anything but a relay module, each set by its name."""

    def reboot(self) -> None:
        for name in self.state:
            self.set_by_hand(name, False)

    def set_by_hand(self, setting: str, value: float, over: float = 0.0) -> None:
        self.state[setting] = bool(value)
        self.world.fit(setting, bool(value))
