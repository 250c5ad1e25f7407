"""Gas analysers on the line."""

from typing import Literal

from pydantic import Field

from mock_hardware.gas.manifold import CO_SCALE, GASES, ROOM_AIR, USUAL, Manifold, planted
from mock_hardware.mistakes import MistakeKind
from mock_hardware.model.device import Device, Truth, lagged

_SPAN = 500.0
_FROM_NMOL = {"pmol/mol": 1e3, "nmol/mol": 1.0, "umol/mol": 1e-3, "mmol/mol": 1e-6}
_MISTAKES = {
    "room_air": MistakeKind("its sample line is off the line, so that it draws room air"),
    "leaking_sample_line": MistakeKind("it draws some room air", "per cent of room air", 20.0),
    "not_moved": MistakeKind("it stays at its usual port when it is to be moved along the line"),
    "last_port_open": MistakeKind("at the last port of the line it draws room air"),
    "swapped_analysers": MistakeKind("it has the address of the next analyser of the same make"),
    "stuck_reading": MistakeKind(
        "its readings stand still, or those of one `channel`", "what it shows; else its last value"
    ),
}


class AnalyserTruth(Truth):
    gain_error_percent: float = 0.0
    zero_offset_nmol: float = 0.0
    #: The error that grows with the square of the level, at 500 nmol/mol or 10 µmol/mol of CO.
    curvature_percent: float = 0.0
    #: The noise and the last digit of CO are twenty times these.
    noise_nmol: float = Field(0.15, ge=0)
    resolution_nmol: float = Field(0.0, ge=0)
    #: Its own time constant, on top of the line's.
    response_s: float = Field(0.0, ge=0)
    converter_percent: float = Field(100.0, ge=0)
    #: From 0 at the line's first port to 1 at its last.
    position: float = Field(0.5, ge=0, le=1)
    alarm: bool = False
    mode: Literal["sample", "zero", "span"] = "sample"


class Analyser(Device):
    """It has a cell for every gas; its protocol tells of those that its make measures."""

    TRUTH = AnalyserTruth
    MISTAKES = _MISTAKES
    is_warming_up = False

    def connect(self) -> None:
        self._sources = self.world.all(Manifold)
        self._latest: tuple[object, dict[str, float]] = None, {}
        make = self.options["driver"], self.options.get("kind")
        everyone = self.world.all(Analyser)
        alike = [a for a in everyone if (a.options["driver"], a.options.get("kind")) == make]
        at = alike.index(self)
        self._next, self._previous = alike[(at + 1) % len(alike)], alike[at - 1]

    def advance(self, seconds: float) -> None:
        if lag := self.truth.response_s:
            cell, sample = self.state.get("cell", {}), self._sample().items()
            self.state["cell"] = {g: lagged(cell.get(g, 0.0), x, seconds, lag) for g, x in sample}

    def sense(self) -> dict[str, float]:
        if "swapped_analysers" in self.mistakes:
            return self._next._own()
        return (self._previous if "swapped_analysers" in self._previous.mistakes else self)._own()

    def stuck_with(self, channel: str) -> tuple[str, ...]:
        return (channel,) if channel else tuple(USUAL)

    def as_sent(self, values: dict[str, float]) -> dict[str, float]:
        if not (step := self.truth.resolution_nmol):
            return dict(values)
        digits = {gas: step * USUAL[gas] * (CO_SCALE if gas == "co" else 1) for gas in values}
        return {gas: round(x / digits[gas]) * digits[gas] for gas, x in values.items()}

    def read_by_hand(self, channel: str) -> float:
        self.state["shown"] = self._if_stuck(self.as_sent(self.sense()))
        return float(self.state["shown"][channel])

    def _own(self) -> dict[str, float]:
        instant = self.world.time, id(self.truth)
        if self._latest[0] != instant:
            self._latest = instant, self._measure()
        return self._latest[1]

    def _measure(self) -> dict[str, float]:
        gas = self._sample() | (self.state.get("cell", {}) if self.truth.response_s else {})
        gas["nox"] = gas["no"] + gas.pop("no2") * self.truth.converter_percent / 100
        shown = {name: self._response(name, x, n) for n, (name, x) in enumerate(gas.items())}
        shown["no2"] = shown["nox"] - shown["no"]
        return {name: x * USUAL[name] for name, x in shown.items()}

    def _sample(self) -> dict[str, float]:
        position = self.truth.position
        for port, fitting in enumerate(("line_start", "line_end")):
            if self.world.fitted(self.name, fitting):
                position = position if "not_moved" in self.mistakes else port
        sample = dict.fromkeys(GASES, 0.0)
        for source in self._sources if self.truth.mode == "sample" else ():
            for gas, x in source.at(position).items():
                sample[gas] += x
        if not self.mistakes:
            return sample
        is_off = "room_air" in self.mistakes or (
            position == 1 and "last_port_open" in self.mistakes
        )
        room = 1.0 if is_off else planted(self, "leaking_sample_line") / 100
        return {gas: x * (1 - room) + ROOM_AIR[gas] * room for gas, x in sample.items()}

    def _response(self, gas: str, x: float, stream: int) -> float:
        truth, scale = self.truth, CO_SCALE if gas == "co" else 1.0
        error = truth.gain_error_percent + truth.curvature_percent * x / (_SPAN * scale)
        noise = truth.noise_nmol * scale * self.noise.normal(self.world.time, stream)
        return float(x * (1 + error / 100) + truth.zero_offset_nmol + noise)

    def in_unit(self, gas: str, unit: str | None) -> float:
        """What it transmits of a gas when it is set to another unit than the usual one."""
        value = self.shown()[gas]
        return value / USUAL[gas] * _FROM_NMOL[unit] if unit else value


class Station(Analyser):
    """Behind a logger, whose status tells only that it is not measuring."""

    @property
    def is_warming_up(self) -> bool:  # type: ignore[override]
        return bool(self.truth.alarm or self.truth.mode != "sample")
