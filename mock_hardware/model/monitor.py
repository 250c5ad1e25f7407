"""A particulate monitor, with every shortcoming that EN 16450's tests look for."""

import math
from typing import Any

from pydantic import Field

from mock_hardware.mistakes import STUCK, MistakeKind
from mock_hardware.model.ambient import ambient
from mock_hardware.model.climate import Chamber, HumidAir
from mock_hardware.model.device import Device, Setup, Truth, lagged
from mock_hardware.model.switching import Supply
from mock_hardware.model.world import KELVIN, ROOM_CELSIUS, ROOM_HPA, ROOM_HUMIDITY, World

_DAY = 86_400.0
_ROOM_AEROSOL = 12.0
_OUTDOOR_MEDIAN = 22.0
_SPAN_DEVICE = 300.0
_NEGATIVE_SIGNAL = -10.0
_LEAST_SUPPLY = 0.6  # of the nominal voltage
_DIP_EVERY, _DIP_LASTS = 6 * 3600.0, 150.0
MASS = ("concentration", "pm10", "pm2_5", "span_signal")
#: The mistakes by which something is never fitted, whatever the relay or the technician says.
_LEFT_OUT = {
    "no_zero_air": ("zero_air", "humid_air"),
    "no_span": ("span",),
    "no_negative_signal": ("negative_signal",),
    "no_high_signal": ("high_signal",),
    "no_loaded_filter": ("loaded_filter",),
    "inlet_not_sealed": ("sealed_inlet", "vacuum"),
    "meter_not_connected": ("flow_meter",),
}
_MISTAKES = {
    "wall_socket": MistakeKind("it is plugged into the wall, not the power source"),
    "pump_only": MistakeKind("the power source feeds only its pump"),
    "outside_chamber": MistakeKind("it stands in the room"),
    "no_zero_air": MistakeKind("it draws room air in place of zero air or humidified air"),
    "no_span": MistakeKind("the span device is not inserted"),
    "no_negative_signal": MistakeKind("the negative signal is not applied"),
    "no_high_signal": MistakeKind("the test signal for the measuring range is not applied"),
    "no_loaded_filter": MistakeKind("the loaded filter is not fitted"),
    "inlet_not_sealed": MistakeKind("its inlet stays open in the leak test"),
    "meter_not_connected": MistakeKind("the flow meter is on no inlet"),
    "meter_on_wrong_inlet": MistakeKind("its flow meter is on the other monitor"),
    "swapped_monitors": MistakeKind("all that is meant for it goes to the other, and the reverse"),
    "crossed_valves": MistakeKind("its zero valve and its span valve are exchanged"),
    "clips_at": MistakeKind("it shows nothing below a floor", "the floor", needs_value=True),
    **STUCK,
}


class MonitorTruth(Truth):
    """The defaults are a sound monitor. Influences count from 20 °C and the nominal voltage."""

    noise_ugm3: float = Field(0.8, ge=0)
    zero_offset_ugm3: float = 0.3
    #: Amplitude of a sine with a period of five days. It sets the detection limit.
    zero_wander_ugm3: float = 0.15
    zero_ugm3_per_k: float = 0.02
    span_percent_per_k: float = -0.05
    span_percent_per_percent_voltage: float = 0.04
    #: At 90 % relative humidity; it grows evenly from none at 40 %.
    humidity_effect_ugm3: float = 0.5
    range_ugm3: float = Field(20_000.0, gt=0)
    clips_negatives: bool = False
    #: The monitor's own flow sensor sees none of the next four.
    flow_error_percent: float = Field(0.3, gt=-100)
    flow_percent_per_k: float = 0.0
    flow_percent_at_full_loading: float = -0.5
    #: For two and a half minutes every six hours.
    flow_dip_percent: float = 0.0
    shown_flow_error_percent: float = 0.0
    #: Of the sample flow, as a volume at the pressure of the evacuated line.
    leak_percent: float = Field(0.4, ge=0)
    restarts_by_itself: bool = True
    keeps_settings: bool = True
    #: Operational parameters that it transmits no value for.
    lacks: tuple[str, ...] = ()
    response_s: float = Field(120.0, gt=0)
    thermal_lag_s: float = Field(1800.0, gt=0)
    boot_s: float = Field(120.0, ge=0)
    warm_up_s: float = Field(600.0, ge=0)
    #: The last digit of the concentration that it sends, if that is coarser than its protocol.
    resolution_ugm3: float = Field(0.0, ge=0)
    #: The median of outdoor air. Without it, air varies only where a test names a site.
    ambient_ugm3: float | None = Field(None, gt=0)
    #: Of its response to aerosol. Zero air and the span device show neither.
    slope: float = Field(1.0, gt=0)
    intercept_ugm3: float = 0.0
    span_error_percent: float = 0.0
    temperature_error_k: float = 0.0
    pressure_error_hpa: float = 0.0
    #: After this long without a service it needs one.
    unattended_days: float = Field(30.0, ge=0, le=1000)
    has_diagnostics: bool = True


class Monitor(Device):
    TRUTH = MonitorTruth
    MISTAKES = _MISTAKES
    MAIN_CHANNEL = "concentration"
    truth: MonitorTruth

    def __init__(self, world: World, setup: Setup, truth: Any) -> None:
        super().__init__(world, setup, truth)
        self.nominal_flow = float(setup.usage.get("sample_flow") or 16.67)
        self.state |= {
            "signal": _ROOM_AEROSOL,
            "celsius": ROOM_CELSIUS,
            "humidity": ROOM_HUMIDITY,
            "running_for": _DAY,
            "stopped": False,
            "settings_lost": False,
        }

    def connect(self) -> None:
        self._supply = self.world.find(Supply, self.usage.get("mains"))
        self._chamber = self.world.find(Chamber, self.usage.get("chamber"))
        sources = [air for air in self.world.all(HumidAir) if not isinstance(air, Chamber)]
        self._humidifier = sources[0] if sources else None
        self._other = next((m for m in self.world.all(Monitor) if m is not self), None)

    def reached_by(self, fitting: str) -> tuple[Device, str] | None:
        mistakes, other = self.mistakes, self._other
        if any(fitting in _LEFT_OUT.get(kind, ()) for kind in mistakes):
            return None
        if "crossed_valves" in mistakes:
            fitting = {"zero_air": "span", "span": "zero_air"}.get(fitting, fitting)
        is_astray = "meter_on_wrong_inlet" in mistakes and fitting == "flow_meter"
        if is_astray or "swapped_monitors" in {*mistakes, *(other.mistakes if other else ())}:
            return (other, fitting) if other else None
        return self, fitting

    def as_sent(self, values: dict[str, float]) -> dict[str, float]:
        digit = self.truth.resolution_ugm3
        coarse = {c: round(values[c] / digit) * digit for c in MASS if digit and c in values}
        return values | coarse

    def stuck_with(self, channel: str) -> tuple[str, ...]:
        return MASS if channel in MASS else (channel,)

    @property
    def chamber(self) -> Chamber | None:
        """The one that it stands in."""
        return None if "outside_chamber" in self.mistakes else self._chamber

    @property
    def surroundings(self) -> float:
        return self.chamber.celsius if self.chamber else ROOM_CELSIUS

    @property
    def supply_share(self) -> float:
        if not self._supply or "wall_socket" in self.mistakes or "pump_only" in self.mistakes:
            return 1.0
        return self._supply.volts / self._supply.nominal

    @property
    def is_pumping(self) -> bool:
        supply = self._supply if "pump_only" in self.mistakes else None
        return self.is_on and (not supply or supply.volts >= _LEAST_SUPPLY * supply.nominal)

    @property
    def is_on(self) -> bool:
        return self.supply_share >= _LEAST_SUPPLY and not self.state["stopped"]

    @property
    def answers(self) -> bool:
        return self.is_on and self.state["running_for"] >= self.truth.boot_s

    @property
    def is_warming_up(self) -> bool:
        return bool(self.state["running_for"] < self.truth.warm_up_s)

    def reboot(self) -> None:
        self.state["running_for"] = 0.0

    def advance(self, seconds: float) -> None:
        state, truth = self.state, self.truth
        if not (is_fed := self.supply_share >= _LEAST_SUPPLY):
            state["stopped"] = not truth.restarts_by_itself
            state["settings_lost"] |= not truth.keeps_settings
        runs = is_fed and not state["stopped"]
        state["running_for"] = state["running_for"] + seconds if runs else 0.0
        air = self._humidifier if self.fitted.get("humid_air") else self.chamber
        humidity = air.humidity if air else ROOM_HUMIDITY
        state["signal"] = lagged(state["signal"], self._stimulus(), seconds, truth.response_s)
        state["humidity"] = lagged(state["humidity"], humidity, seconds, 2 * truth.response_s)
        state["celsius"] = lagged(state["celsius"], self.surroundings, seconds, truth.thermal_lag_s)

    def concentration(self, noise: float = 0.0) -> float:
        state, truth = self.state, self.truth
        warmer = state["celsius"] - 20
        span_percent = truth.span_percent_per_k * warmer
        span_percent += truth.span_percent_per_percent_voltage * 100 * (self.supply_share - 1)
        value: float = (
            state["signal"] * (1 + span_percent / 100)
            + truth.zero_offset_ugm3
            + truth.zero_wander_ugm3 * math.sin(math.tau * self.world.time / (5 * _DAY))
            + truth.zero_ugm3_per_k * warmer
            + truth.humidity_effect_ugm3 * max(0.0, state["humidity"] - 40) / 50
            + noise
        )
        if (floor := self.mistakes.get("clips_at")) and floor.value is not None:
            value = max(value, floor.value)
        return min(max(value, 0.0) if truth.clips_negatives else value, truth.range_ugm3)

    def inlet_flow(self, dipping: bool | None = None) -> float:
        """The true volumetric flow at the inlet's temperature and pressure, in l/min."""
        truth, usage = self.truth, self.usage
        if dipping is None:
            dipping = self.world.time % _DIP_EVERY < _DIP_LASTS
        percent = (
            truth.flow_error_percent
            + truth.flow_percent_per_k * (self.state["celsius"] - 20)
            + truth.flow_percent_at_full_loading * (self.fitted.get("loaded_filter") or 0) / 100
            - truth.flow_dip_percent * dipping
        )
        flow = self.nominal_flow * (1 + percent / 100) if self.is_pumping else 0.0
        if usage.get("flow_basis") == "standard":
            flow *= (self.surroundings + KELVIN) / (usage["standard_temperature"] + KELVIN)
            flow *= usage["standard_pressure"] / ROOM_HPA
        return float(flow)

    @property
    def leak_flow(self) -> float:
        return self.nominal_flow * self.truth.leak_percent / 100

    def sense(self) -> dict[str, float]:
        state, truth, time = self.state, self.truth, self.world.time
        concentration = self.concentration(truth.noise_ugm3 * self.noise.normal(time))
        jitter, around = self.noise.normal(time, 1), self.surroundings
        flow = self.nominal_flow * (1 + truth.shown_flow_error_percent / 100 + 5e-4 * jitter)
        if "sealed_inlet" in self.fitted or "vacuum" in self.fitted or not self.is_pumping:
            flow = self.leak_flow * ("sealed_inlet" in self.fitted)
        values = {
            "concentration": concentration,
            "pm10": concentration,
            "pm2_5": concentration,
            "span_signal": concentration,
            "span_deviation": 0.1 * jitter,
            "sample_flow": flow,
            "sample_volume": flow * (time % 3600) / 60_000,
            "sampling_time": time % 3600,
            "filter_pressure_drop": 40.0 + 2 * (self.fitted.get("loaded_filter") or 0),
            "ambient_temperature": around + truth.temperature_error_k + 0.05 * jitter,
            "ambient_pressure": ROOM_HPA + truth.pressure_error_hpa + 0.1 * jitter,
            "sample_temperature": state["celsius"] + 4,
            "sample_humidity": min(state["humidity"], 35.0),
            "inlet_temperature": around + 8,
            "ambient_humidity": (self.chamber.humidity if self.chamber else ROOM_HUMIDITY)
            + jitter / 10,
        }
        for channel in truth.lacks:
            values.pop(channel, None)
        return values

    def read_by_hand(self, channel: str) -> float:
        answers = {
            "concentration": self._if_stuck({channel: self.concentration()})[channel],
            "range_setting": self.truth.range_ugm3,
            "applied_level": self.fitted.get("high_signal") or 0.0,
            "leak_flow": self.leak_flow,
            "resumed": self.answers,
            "settings_kept": not self.state["settings_lost"],
            "days_unattended": self.truth.unattended_days,
            "has_diagnostics": self.truth.has_diagnostics,
            "status_is_normal": self.answers,
        }
        return float(answers[channel]) if channel in answers else super().read_by_hand(channel)

    def act(self, action: str) -> None:
        if action == "start":
            self.state["stopped"] = False

    def _stimulus(self) -> float:
        has = self.fitted.get
        aerosol = 0.0 if has("zero_air") or has("humid_air") else self._aerosol()
        span = _SPAN_DEVICE * (1 + self.truth.span_error_percent / 100)
        extra = span * bool(has("span")) + _NEGATIVE_SIGNAL * bool(has("negative_signal"))
        return float((has("high_signal") or aerosol) + extra)

    def _aerosol(self) -> float:
        """What it makes of the air around it."""
        truth, world = self.truth, self.world
        median = truth.ambient_ugm3 or (_OUTDOOR_MEDIAN if "site" in self.usage else None)
        true = ambient(world.seed, median, world.time) if median else _ROOM_AEROSOL
        return truth.intercept_ugm3 + truth.slope * true
