"""7.4.7: dependence of zero and span on the surrounding temperature."""

from analysis.en16450 import limits
from analysis.en16450.influence import with_setting, zero_dependence
from analysis.verdicts import Check
from procedures import parameters as p
from procedures.en16450.evidence.zero_air import free_reading
from procedures.en16450.influence import VISITS, InfluenceTest
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.steps.base import Step
from procedures.steps.setting import Arrange


class TemperatureDependence(InfluenceTest):
    KEY = "en16450.temperature"
    TITLE = "Zero and span against temperature (7.4.7)"
    NEEDS_CHAMBER = True
    STIMULI = ("zero_air", "span", "temperature")

    nominal_temperature: float = p.amount("Nominal temperature", "degC", "20 degC", 20, 23)
    min_temperature: float = p.amount("Lowest surrounding temperature", "degC", "5 degC", -80, 19)
    max_temperature: float = p.amount("Highest surrounding temperature", "degC", "40 degC", 24, 100)
    own_temperatures: bool = p.flag("A monitor's own temperatures follow the chamber", True)

    def steps(self) -> list[Step]:
        at_zero, at_span = self.on_all("zero_air"), self.on_all("zero_air", "span")
        steps: list[Step] = [*self.room_air(), Arrange("arrange", at_zero)]
        settings = self.visits(self.min_temperature, self.nominal_temperature, self.max_temperature)
        for visit, celsius in settings:
            bands = self.surroundings(celsius)
            results = self.results_at(visit, "zero", bands, at_zero)
            if self.span_device:
                results += [
                    Arrange(f"{visit}: span device in", at_span),
                    *self.results_at(visit, "span", bands, at_span),
                    Arrange(f"{visit}: span device out", at_zero, closing=visit == VISITS[-1]),
                ]
            steps += [
                *self.establish(visit, celsius),
                self.stabilise(f"{visit}: stabilise at {celsius:g} °C", bands, approach=True),
                *self.held(bands, results),
            ]
        return steps

    def premises(self) -> list[Premise]:
        premises, levels = super().premises(), ("zero", "span")[: 1 + self.span_device]
        for monitor in self.monitors:
            premises += [
                self.in_chamber(monitor),
                self.on_zero_air(monitor, *levels),
                free_reading(monitor, self.settle_window, self.results_of("zero")),
                *[self.span_in(monitor)] * self.span_device,
            ]
        return premises

    def checks_of(self, record: Record, monitor: str) -> list[Check]:
        settings = (self.min_temperature, self.max_temperature)
        places = [f"at {celsius:g} °C" for celsius in settings]
        nominal, extremes = self.read(record, monitor, "zero")
        zeros = [
            zero_dependence(monitor, limits.ZERO_TEMPERATURE.at(place), nominal, extreme)
            for place, extreme in zip(places, extremes, strict=True)
        ]
        spans = self.span_checks(record, monitor, *map(limits.SPAN_TEMPERATURE.at, places))
        return [
            with_setting(
                check,
                *self.certified(self.thermometer, "temperature", celsius),
                celsius - self.nominal_temperature,
            )
            for check, celsius in zip(zeros + spans, settings * 2, strict=True)
        ]
