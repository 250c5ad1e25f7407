"""The climate chamber, sources of humid air, and the probes that stand in them."""

import math
from typing import Any

from pydantic import Field

from mock_hardware.mistakes import STUCK, MistakeKind
from mock_hardware.model.device import Device, Setup, Truth, lagged
from mock_hardware.model.world import ROOM_CELSIUS, ROOM_HPA, ROOM_HUMIDITY, World


class AirTruth(Truth):
    humidity_lag_s: float = Field(120.0, gt=0)
    highest_humidity_percent: float = 98.0


class HumidAir(Device):
    """Air whose humidity follows a set-point while it is controlled."""

    TRUTH = AirTruth

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.state |= {"percent": ROOM_HUMIDITY}
        self.reboot()

    @property
    def celsius(self) -> float:
        chamber = self.world.find(Chamber)
        return chamber.celsius if chamber else ROOM_CELSIUS

    @property
    def humidity(self) -> float:
        return float(self.state["percent"])

    def reboot(self) -> None:
        self.state |= {"humidity": 50.0, "humidity_control": False, "ramp": None}

    def advance(self, seconds: float) -> None:
        state, truth = self.state, self.truth
        if ramp := state["ramp"]:
            goal, rate = ramp
            left = goal - state["humidity"]
            state["humidity"] += math.copysign(min(abs(left), rate * seconds), left)
        target = min(self.humidity_target(), truth.highest_humidity_percent)
        state["percent"] = lagged(state["percent"], target, seconds, truth.humidity_lag_s)

    def humidity_target(self) -> float:
        return float(self.state["humidity"]) if self.state["humidity_control"] else ROOM_HUMIDITY

    def sense(self) -> dict[str, float]:
        return {"humidity": self.humidity + 0.15 * self.noise.normal(self.world.time, 1)}

    def set_by_hand(self, setting: str, value: float, over: float = 0.0) -> None:
        self.state["ramp"] = [value, abs(value - self.state[setting]) / over] if over else None
        if not over:
            self.state[setting] = value


class MixedAir(HumidAir):
    """A dry and a nearly saturated stream from two flow controllers."""

    _SATURATOR = 96.0

    def humidity_target(self) -> float:
        dry, wet = (self.world.devices[self.options[key]].state["flow"] for key in ("dry", "wet"))
        return float(self._SATURATOR * wet / (dry + wet)) if dry + wet > 0.01 else ROOM_HUMIDITY


class ChamberTruth(AirTruth):
    #: Of the air against the set-point. The chamber's own sensor sees it too.
    offset_k: float = 0.0
    #: Amplitude of a swing with a period of an hour.
    swing_k: float = 0.05
    lowest_c: float = -40.0
    highest_c: float = 180.0
    #: Period and damping of its control loop, which overshoots.
    loop_period_s: float = Field(1800.0, ge=600)
    damping: float = Field(0.7, gt=0, le=1.5)


class Chamber(HumidAir):
    """`temperature` in its state is the set-point. Stopped, it drifts back to the room's."""

    TRUTH = ChamberTruth
    MISTAKES = STUCK
    MAIN_CHANNEL = "temperature"
    _FASTEST = 2.0 / 60  # K/s
    _IDLE_LAG = 7200.0

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.state |= {"air": ROOM_CELSIUS, "rate": 0.0}

    @property
    def celsius(self) -> float:
        swing = self.truth.swing_k * math.sin(math.tau * self.world.time / 3600)
        return float(self.state["air"] + swing)

    def reboot(self) -> None:
        super().reboot()
        self.state |= {"temperature": 23.0, "running": False}

    def advance(self, seconds: float) -> None:
        super().advance(seconds)
        state, truth = self.state, self.truth
        if not state["running"]:
            state["air"] = lagged(state["air"], ROOM_CELSIUS, seconds, self._IDLE_LAG)
            state["rate"] = 0.0
            return
        target = min(max(state["temperature"] + truth.offset_k, truth.lowest_c), truth.highest_c)
        omega = math.tau / truth.loop_period_s
        push = omega**2 * (target - state["air"]) * seconds
        rate = (state["rate"] + push) / (1 + 2 * truth.damping * omega * seconds)
        state["rate"] = min(max(rate, -self._FASTEST), self._FASTEST)
        state["air"] += state["rate"] * seconds

    def humidity_target(self) -> float:
        return super().humidity_target() if self.state["running"] else ROOM_HUMIDITY

    def sense(self) -> dict[str, float]:
        noise = 0.03 * self.noise.normal(self.world.time)
        return super().sense() | {"temperature": self.celsius + noise}

    def set_by_hand(self, setting: str, value: float, over: float = 0.0) -> None:
        super().set_by_hand(setting, value, over)
        self.state["running"] = True


class ProbeTruth(Truth):
    temperature_error_k: float = 0.0
    humidity_error_percent: float = 0.0
    #: The last digit of its temperature and humidity, if that is coarser than its protocol.
    resolution: float = Field(0.0, ge=0)


class Probe(Device):
    """It stands in the humidifier that names it, else in the chamber, else in the room."""

    TRUTH = ProbeTruth
    MISTAKES = STUCK | {"outside_chamber": MistakeKind("it lies in the room")}
    MAIN_CHANNEL = "temperature"

    def connect(self) -> None:
        mixers = [air for air in self.world.all(MixedAir) if air.options["probe"] == self.name]
        self._air = mixers[0] if mixers else self.world.find(Chamber, self.usage.get("chamber"))

    def sense(self) -> dict[str, float]:
        air = None if "outside_chamber" in self.mistakes else self._air
        time, noise = self.world.time, self.noise.normal
        celsius, humidity = (air.celsius, air.humidity) if air else (ROOM_CELSIUS, ROOM_HUMIDITY)
        return {
            "temperature": celsius + self.truth.temperature_error_k + 0.03 * noise(time),
            "humidity": humidity + self.truth.humidity_error_percent + 0.1 * noise(time, 1),
            "pressure": ROOM_HPA + 0.05 * noise(time, 2),
        }

    def as_sent(self, values: dict[str, float]) -> dict[str, float]:
        digit = self.truth.resolution
        coarse = ("temperature", "humidity") if digit else ()
        return values | {name: round(values[name] / digit) * digit for name in coarse}
