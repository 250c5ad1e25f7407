"""Multipoint calibration of an analyser against diluted gas (ISO 6143, ISO 6145-7)."""

import math
from dataclasses import replace
from functools import partial

from analysis.calibration.curve import Standard
from analysis.calibration.dilution import Diluted, covariances
from analysis.calibration.models import AUTO, MODELS
from analysis.verdicts import Check, Verdict
from instruments.gas.capabilities import dosed
from instruments.gas.fractions import BASE, converted
from instruments.quantities.gas import DOSED, GASES, RAW
from procedures import parameters as p
from procedures.base import Need, ParameterError
from procedures.evidence.premise import Premise, no_witness
from procedures.gas import parameters as gp
from procedures.gas.base import GasTest
from procedures.gas.curves import check_count, curve_check, raw_channel, too_close, u_of_mean
from procedures.gas.levels import Level, Stage, means_of
from procedures.gas.witnesses.dose import was_at_its_dose
from procedures.gas.witnesses.observations import floor, most_offset, shown
from procedures.gas.witnesses.response import Response, worst
from procedures.gas.witnesses.standstill import were_alive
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
    def stages(self) -> list[Stage]:
        levels = (Level({self.gas: fraction}) for fraction in self.levels)
        return list({str(level): Stage.of(str(level), level) for level in levels}.values())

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
        return [(stage.level, self.flush + self.mean_over) for stage in self.stages]

    def check_consistency(self) -> None:
        check_count("levels", len(self.levels), self.model)
        if bool(self.supply) == bool(self.u_gas):
            cause = "`u_gas` is needed with a manual source, and with no other"
            raise ParameterError("u_gas", cause)
        super().check_consistency()

    def level_steps(self) -> list[Step]:
        watch = [(self.analyser, channel) for channel in self._read]
        steps: list[Step] = []
        for stage in self.stages:
            steps.append(self.generate(stage.name, stage.level))
            steps += self.hold(stage.name, stage.level, watch, stage.means, self.mean_over)
        return steps

    def premises(self) -> list[Premise]:
        premise = partial(Premise, after=means_of(self.stages))
        alone = no_witness("only the analyser that is being calibrated saw it")
        each = [self._response(channel) for channel in self._channels]
        followed = partial(worst, [one.followed for one in each])
        zero = partial(worst, [one.zero_air for one in each])
        return [
            premise(was_at_its_dose(self.gas), alone, lasting=True),
            premise(f"{self.analyser} followed the doses", followed),
            premise(f"the zero air held no {self.gas}", zero),
        ]

    def sensor_premises(self) -> list[Premise]:
        """NO2 rests at zero here, so only the channels that follow the dose are judged."""
        own = self.followed(self.analyser, self.gas, self.stages)
        channels = [replace(own, channel=channel) for channel in self._read if channel != "no2"]
        alive = self.alive(self.analyser, [self.gas])
        return [replace(alive, witness=partial(were_alive, channels))]

    def shortfalls(self) -> list[str]:
        ideal = [Standard(gas.value, gas.u, gas.value, self.u_reading) for gas in self._gases()]
        return too_close("levels", ideal)

    def judge(self, record: Record) -> list[Check]:
        factor = converted(1, BASE, GASES[self.gas])
        between = {pair: value * factor**2 for pair, value in covariances(self._gases()).items()}
        spec, checks = self.bench.roles[self.analyser], []
        for channel in self._channels:
            standards = list(self._standards(channel, record).values())
            check = curve_check(
                record, spec, channel, standards, between, self.model, self.valid_for
            )
            reason = self._unsettled(record, standards)
            checks.append(check.overruled(Verdict.INCOMPLETE, reason) if reason else check)
        return checks

    def _unsettled(self, record: Record, standards: list[Standard | None]) -> str:
        """A response that is further from its end than its uncertainty would go into the curve."""
        for stage, one in zip(self.stages, standards, strict=True):
            change = self.still_to_come(record, stage.name, self.analyser)
            if one and change > 2 * math.hypot(one.u_x, one.u_y):
                left = shown(change, self.gas.lower())
                return f"at {stage.name}, {left} of change was still to come. Raise `flush`"
        return ""

    @property
    def _read(self) -> list[str]:
        return list(dict.fromkeys(part for parts in self._channels.values() for part in parts))

    def _gases(self) -> list[Diluted]:
        return [one.dosed[self.gas] for one in self.budgets()] or [
            Diluted(x, {"source": x * (self.u_gas or 0) / 100}) for x in self.levels
        ]

    def _response(self, channel: str) -> Response:
        factor = converted(1, BASE, GASES[self.gas])
        supply = "the ozone generator" if self.gas == "O3" else "the cylinder and its value"
        return Response(
            self.analyser,
            channel,
            partial(self._standards, channel),
            floor(self.gas) * factor,
            most_offset(self.gas) * factor,
            f"Check {supply}, and the sample line. If they are right, adjust the analyser first",
        )

    def _standards(self, channel: str, record: Record) -> dict[str, Standard | None]:
        factor = converted(1, BASE, GASES[self.gas])
        return {
            stage.start: self._standard(record, stage.name, channel, gas, factor)
            for stage, gas in zip(self.stages, self._gases(), strict=True)
        }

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
