"""7.4.8: dependence of span on the supply voltage, AC or DC."""

from dataclasses import replace
from itertools import takewhile

from analysis.en16450 import limits
from analysis.en16450.influence import with_setting
from analysis.verdicts import Check
from procedures import parameters as p
from procedures.base import ParameterError
from procedures.en16450.evidence.feed import DROP_OUT, RESTARTED, drop_out, fed_by
from procedures.en16450.influence import InfluenceTest
from procedures.en16450.mains_failure import MainsFailure
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.steps.base import Step
from procedures.steps.setting import Arrange


class VoltageDependence(InfluenceTest):
    """The nominal voltage, and whether it is AC or DC, come from the bench file."""

    KEY = "en16450.voltage"
    TITLE = "Span against supply voltage (7.4.8)"
    STIMULI = ("zero_air", "span", "mains")

    min_voltage: float | None = p.amount("Maker's lowest voltage", "V", None)
    max_voltage: float | None = p.amount("Maker's highest voltage", "V", None)
    drop_out: float = p.amount("Time without power that proves the feed, or 0 s", "s", "1 min")

    @property
    def voltages(self) -> tuple[float, float, float]:
        nominal = self.nominal_voltage
        low, usual, high = limits.AC_VOLTS
        if self.bench.roles[self.mains].options.supply == "dc":
            low, high = (round(nominal * (1 + sign * limits.DC_SWING), 6) for sign in (-1, 1))
        elif nominal != usual and not (self.min_voltage and self.max_voltage):
            cause = f"7.4.8 has no limits for {nominal:g} V AC. Give min_voltage and max_voltage"
            raise ParameterError("min_voltage", cause)
        return self.min_voltage or low, nominal, self.max_voltage or high

    def check_consistency(self) -> None:
        low, nominal, high = self.voltages
        if not low < nominal < high:
            cause = f"the nominal {nominal:g} V must lie between {low:g} and {high:g} V"
            raise ParameterError("min_voltage" if low >= nominal else "max_voltage", cause)

    def steps(self) -> list[Step]:
        if not self.span_device:
            return []
        fitted = self.on_all("zero_air", "span")
        steps: list[Step] = [*self.room_air(), Arrange("arrange", fitted)]
        for visit, volts in self.visits(*self.voltages):
            bands = self.surroundings(volts=volts)
            steps += [
                *self.establish(visit, volts=volts),
                self.stabilise(f"{visit}: stabilise at {volts:g} V", bands),
                *self.held(bands, self.results_at(visit, "span", bands, fitted)),
            ]
        steps.append(Arrange("span device out", self.on_all("zero_air"), closing=True))
        return [*steps, *self._prove_the_feed()]

    def premises(self) -> list[Premise]:
        premises = super().premises()
        for monitor in self.monitors:
            fed = fed_by(monitor, self.mains, DROP_OUT, RESTARTED)
            premises += [fed, self.span_in(monitor), self.on_zero_air(monitor, "span")]
        return premises

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        extremes, nominal = self.voltages[::2], self.nominal_voltage
        low, high = (limits.SPAN_VOLTAGE.at(f"at {volts:g} V") for volts in extremes)
        checks = self.span_checks(record, monitor, low, high)
        return [
            with_setting(check, *self.certified(self.mains, "voltage", volts), volts - nominal)
            for check, volts in zip(checks, extremes, strict=True)
        ]

    def _prove_the_feed(self) -> list[Step]:
        """By a drop-out at the end, unless a later mains failure test will show it anyway."""
        later = list(takewhile(lambda other: other is not self, reversed(self.programme)))
        failures = (t for t in later if isinstance(t, MainsFailure) and t.mains == self.mains)
        covered = {monitor for test in failures for monitor in test.monitors}
        if covered.issuperset(self.monitors) or self.bench.roles[self.mains].is_manual:
            return []
        steps = drop_out(self.bench, self.mains, self.monitors, self.drop_out)
        warm_up = replace(self.stabilise("warm up again", self.surroundings()), is_evidence=True)
        return [*steps, warm_up] if steps and later else steps
