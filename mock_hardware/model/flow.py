"""Flow meters, which measure whatever they are connected to, and flow controllers."""

import math
from typing import Any

from pydantic import Field

from mock_hardware.mistakes import STUCK, MistakeKind
from mock_hardware.model.device import Device, Setup, Truth, lagged
from mock_hardware.model.monitor import Monitor
from mock_hardware.model.world import KELVIN, ROOM_CELSIUS, ROOM_HPA, World

_EVACUATED_HPA = 400.0
#: Below this share of the outside pressure a leak is choked, so that its mass flow is constant.
_CRITICAL_RATIO = 0.528


def _rise_rate(monitor: Monitor) -> float:
    """In hPa/s, while the leak is choked."""
    litres = monitor.usage.get("system_volume") or 1.5
    return float(monitor.leak_flow / 60 * _EVACUATED_HPA / litres)


def line_pressure(monitor: Monitor, seconds: float) -> float:
    """In a monitor's line, that long after it was pumped down and shut off."""
    free_rise = _EVACUATED_HPA + _rise_rate(monitor) * seconds
    critical = _CRITICAL_RATIO * ROOM_HPA
    if free_rise <= critical:
        return free_rise
    return ROOM_HPA - (ROOM_HPA - critical) * math.exp(
        (critical - free_rise) / (ROOM_HPA - critical)
    )


def to_normal(celsius: float, hpa: float) -> float:
    """Takes a volume at these conditions to 0 °C and 1013.25 hPa."""
    return KELVIN / (celsius + KELVIN) * hpa / 1013.25


class MeterTruth(Truth):
    error_percent: float = 0.0
    noise_percent: float = Field(0.1, ge=0)
    #: The air inside the meter, against that at the monitor's inlet.
    warmer_by_k: float = 3.0
    pressure_drop_hpa: float = 1.5


class FlowMeter(Device):
    """`standard_flow` is at 0 °C and 1013.25 hPa."""

    TRUTH = MeterTruth
    MISTAKES = STUCK | {
        "standard_litres": MistakeKind("read by hand, it shows litres at 20 °C, not actual ones")
    }
    MAIN_CHANNEL = "volumetric_flow"

    def connect(self) -> None:
        self._monitors = self.world.all(Monitor)

    def sense(self) -> dict[str, float]:
        truth = self.truth
        celsius, hpa, normal = ROOM_CELSIUS, ROOM_HPA, 0.0
        if monitor := self._on("vacuum"):
            hpa = line_pressure(monitor, self.world.fitted_for(monitor.name, "vacuum"))
        elif monitor := self._on("sealed_inlet"):
            hpa = _EVACUATED_HPA
            normal = monitor.leak_flow * to_normal(celsius, hpa)
        elif monitor := self._on("flow_meter"):
            celsius, hpa = monitor.surroundings + truth.warmer_by_k, hpa - truth.pressure_drop_hpa
            normal = monitor.inlet_flow() * to_normal(monitor.surroundings, ROOM_HPA)
        noise = truth.noise_percent * self.noise.normal(self.world.time)
        celsius += 0.03 * self.noise.normal(self.world.time, 1)
        hpa += 0.05 * self.noise.normal(self.world.time, 2)
        return self.frame(normal * (1 + (truth.error_percent + noise) / 100), celsius, hpa)

    @staticmethod
    def frame(normal: float, celsius: float, hpa: float) -> dict[str, float]:
        return {
            "pressure": hpa,
            "temperature": celsius,
            "volumetric_flow": normal / to_normal(celsius, hpa),
            "standard_flow": normal,
        }

    def read_by_hand(self, channel: str) -> float:
        """A meter without an interface shows the flow at the inlet, and logs its extremes."""
        if (monitor := self._on("flow_meter")) and channel.endswith("_flow"):
            flow = monitor.inlet_flow(dipping=channel == "lowest_flow")
            if "standard_litres" in self.mistakes:
                flow *= (KELVIN + 20) / (KELVIN + monitor.surroundings)
            return float(flow * (1 + self.truth.error_percent / 100))
        if monitor := self._on("vacuum"):
            seconds = min(300.0, 90 / (_rise_rate(monitor) or 1e-9))
            timed = {"start_pressure": 0.0, "end_pressure": seconds}
            return line_pressure(monitor, timed[channel]) if channel in timed else seconds
        return super().read_by_hand(channel)

    def stuck_with(self, channel: str) -> tuple[str, ...]:
        flows = ("volumetric_flow", "standard_flow")
        return flows if channel in flows else (channel,)

    def _on(self, fitting: str) -> Monitor | None:
        for monitor in self._monitors:
            value = monitor.fitted.get(fitting)
            if value == self.name or (value is True and self._is_plumbed_to(monitor)):
                return monitor
        return None

    def _is_plumbed_to(self, monitor: Monitor) -> bool:
        """A valve does not say to which meter it leads: they are dealt out in turn."""
        meters = list(monitor.usage.get("flow_meters") or [self.name])
        monitors = list(monitor.usage.get("monitors") or [monitor.name])
        return bool(meters[monitors.index(monitor.name) % len(meters)] == self.name)


class ControllerTruth(Truth):
    #: Of the flow that it really delivers, against the one that it shows.
    error_percent: float = 0.0
    response_s: float = Field(0.5, gt=0)


class FlowController(Device):
    """`standard_flow` in its state is the set-point, and `flow` what it really delivers."""

    TRUTH = ControllerTruth

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.state |= {"standard_flow": 0.0, "flow": 0.0}

    def reboot(self) -> None:
        self.state["standard_flow"] = 0.0

    def advance(self, seconds: float) -> None:
        target = self.state["standard_flow"] * (1 + self.truth.error_percent / 100)
        if (flow := self.state["flow"]) != target:
            self.state["flow"] = lagged(flow, target, seconds, self.truth.response_s)

    def sense(self) -> dict[str, float]:
        shown = self.state["flow"] / (1 + self.truth.error_percent / 100)
        noise = 5e-4 * self.noise.normal(self.world.time)
        return FlowMeter.frame(shown * (1 + noise), ROOM_CELSIUS, ROOM_HPA)
