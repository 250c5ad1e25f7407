"""Multipoint calibration of an analyser against diluted gas (ISO 6143, ISO 6145-7)."""

import math

from analysis.calibration.curve import Standard
from analysis.calibration.dilution import Diluted, covariances
from analysis.calibration.models import AUTO, MODELS
from analysis.verdicts import Check
from instruments.gas.capabilities import dosed
from instruments.gas.fractions import BASE, converted
from instruments.quantities.gas import DOSED, GASES, RAW
from procedures import parameters as p
from procedures.base import Need, ParameterError
from procedures.gas import parameters as gp
from procedures.gas.base import GasTest
from procedures.gas.curves import check_count, curve_check, raw_channel, u_of_mean
from procedures.gas.levels import Level
from procedures.record import Record
from procedures.steps.base import Step


class AnalyserCalibration(GasTest):
    """NO calibrates NOx too, which is NO + NO2 where the analyser does not send it."""

    KEY = "gas.calibrate_analyser"
    TITLE = "Multipoint calibration of an analyser"

    analyser: str = p.name("The analyser", "reference_nox")
    gas: str = p.choice("The gas", DOSED)
    levels: tuple[float, ...] = gp.fractions(
        "The levels, in the order in which they are made",
        "400 ppb, 200 ppb, 0 ppb, 300 ppb, 100 ppb, 475 ppb, 50 ppb",
    )
    mean_over: float = p.duration("Length of each mean", "20 min")
    model: str = p.choice("The curve", (AUTO, *MODELS))
    valid_for: float = p.duration("How long later runs may use the curve", "90 d")
    u_gas: float | None = p.amount("u of the levels of a manual source", "%", None, 0.001, 100)
    u_reading: float = gp.fraction("Least u of the analyser's mean", "0.05 nmol/mol")

    @property
    def _levels(self) -> dict[str, Level]:
        levels = (Level({self.gas: fraction}) for fraction in self.levels)
        return {str(level): level for level in levels}

    @property
    def _channels(self) -> dict[str, tuple[str, ...]]:
        """Each one that gets a curve, and those whose sum is its response."""
        spec, channel = self.bench.roles[self.analyser], self.gas.lower()
        channels: dict[str, tuple[str, ...]] = {channel: (channel,)}
        if channel == "no" and "nox" in spec.channels:
            channels["nox"] = ("nox",)
        elif channel == "no" and "no2" in spec.channels and not spec.is_manual:
            channels["nox"] = ("no", "no2")
        return channels

    def analyser_needs(self) -> list[Need]:
        return [self.analyser_need(self.analyser, [self.gas])]

    def schedule(self) -> list[tuple[Level, float]]:
        return [(level, self.flush + self.mean_over) for level in self._levels.values()]

    def check_consistency(self) -> None:
        check_count("levels", len(self.levels), self.model)
        if bool(self.supply) == bool(self.u_gas):
            cause = "`u_gas` is needed with a manual source, and with no other"
            raise ParameterError("u_gas", cause)
        super().check_consistency()

    def level_steps(self) -> list[Step]:
        read = dict.fromkeys(part for parts in self._channels.values() for part in parts)
        watch = [(self.analyser, channel) for channel in read]
        steps: list[Step] = []
        for name, level in self._levels.items():
            steps.append(self.generate(name, level))
            steps += self.hold(name, level, watch, [name], self.mean_over)
        return steps

    def judge(self, record: Record) -> list[Check]:
        gases = [one.dosed[self.gas] for one in self.budgets()] or [
            Diluted(x, {"source": x * (self.u_gas or 0) / 100}) for x in self.levels
        ]
        factor = converted(1, BASE, GASES[self.gas])
        between = {pair: value * factor**2 for pair, value in covariances(gases).items()}
        spec, checks = self.bench.roles[self.analyser], []
        for channel in self._channels:
            standards = [
                self._standard(record, name, channel, gas, factor)
                for name, gas in zip(self._levels, gases, strict=True)
            ]
            checks.append(
                curve_check(record, spec, channel, standards, between, self.model, self.valid_for)
            )
        return checks

    def _standard(
        self, record: Record, name: str, channel: str, gas: Diluted, factor: float
    ) -> Standard | None:
        """Its value is what the source's own readings say that it dosed."""
        suffix = RAW if raw_channel(record, self.analyser, channel) != channel else ""
        parts = [record.samples(name, self.analyser, c + suffix) for c in self._channels[channel]]
        means = [mean for part in parts if (mean := part.mean()) is not None]
        x: float | None = gas.value * factor
        if self.supply and x:
            x = record.mean(name, self.source, dosed(self.gas))
        if x is None or len(means) < len(parts):
            return None
        u_y = max(math.hypot(*map(u_of_mean, parts)), self.u_reading * factor)
        return Standard(x, gas.u * factor, sum(means), u_y)
