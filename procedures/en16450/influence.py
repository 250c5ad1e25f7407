"""What 7.4.7 and 7.4.8 share: nominal, low, nominal, high, nominal, with three results at each."""

from collections.abc import Iterable

from analysis.en16450 import limits
from analysis.en16450.influence import Results, span_dependence
from analysis.verdicts import Check, Limit
from instruments.capabilities import Monitor
from procedures import parameters as p
from procedures.base import Need
from procedures.en16450.evidence.signals import Span
from procedures.en16450.evidence.zero_air import ZeroAir
from procedures.en16450.laboratory import LaboratoryTest
from procedures.engine.progress import Fitted
from procedures.evidence.premise import Premise
from procedures.record import Record
from procedures.steps.base import Band, Step

VISITS = ("first nominal", "low", "second nominal", "high", "third nominal")


class InfluenceTest(LaboratoryTest):
    results: int = p.count("Individual results at each setting", limits.RESULTS_PER_SETTING)
    result_time: float = p.duration("Averaging time of one result", "20 min")
    span_device: bool = p.flag("The maker provides a span device", True)
    span_channel: str = p.name("Channel that shows the span", "concentration")
    least_span: float = p.amount("Lowest reading that can be a span", "", "20", 1e-9)
    span_value: float | None = p.amount("What the span device should read", "ug/m3", None, 1)

    def needs(self) -> list[Need]:
        channels = (self.span_channel,)
        return super().needs() + [Need("span_channel", m, Monitor, channels) for m in self.monitors]

    @staticmethod
    def visits(low: float, nominal: float, high: float) -> Iterable[tuple[str, float]]:
        return zip(VISITS, (nominal, low, nominal, high, nominal), strict=True)

    def results_at(
        self, visit: str, level: str, bands: Iterable[Band], fitted: Fitted
    ) -> list[Step]:
        """Wait for steady monitors, then take the results. `level` is `zero` or `span`."""
        channel = self._channel(level)
        settle = self.settle(f"{visit}: settle at {level}", bands, channel)
        names, unit = self._names(visit, level), "%" if level == "span" else "ug/m3"
        results = (self.reading(n, self.result_time, bands, fitted, channel) for n in names)
        return [settle, *(self.once_steady(result, settle, unit) for result in results)]

    def results_of(self, level: str, visits: Iterable[str] = VISITS) -> list[str]:
        return [name for visit in visits for name in self._names(visit, level)]

    def on_zero_air(self, monitor: str, *levels: str) -> Premise:
        """At these levels. Another channel than the concentration does not show room air."""
        steps = {
            level: [f"{VISITS[0]}: settle at {level}", *self.results_of(level)]
            for level in levels
            if self._channel(level) == "concentration"
        }
        extremes = self.results_of("zero", VISITS[1::2])
        witness = ZeroAir(
            monitor,
            self.settle_window,
            steps.get("zero", ()),
            steps.get("span", ()),
            extremes=extremes,
        )
        return witness.premise(self.air_probe())

    def span_in(self, monitor: str) -> Premise:
        witness = Span(
            monitor,
            self.settle_window,
            self.results_of("span"),
            channel=self.span_channel,
            zero=self._names(VISITS[0], "zero")[0],
            least=self.least_span,
            value=self.span_value if self.span_channel == "concentration" else None,
        )
        return witness.premise(("span",))

    def shortfalls(self) -> list[str]:
        least = limits.RESULTS_PER_SETTING
        few = f"{least} results are needed at each setting, and `results` is {self.results}"
        no_span = "without a span device its span cannot be tested"
        return [few] * (self.results < least) + [no_span] * (not self.span_device)

    def read(self, record: Record, monitor: str, level: str) -> tuple[list[Results], list[Results]]:
        """The results of the three nominal visits, and of the low and the high one."""
        visits: list[Results] = [
            [record.mean(name, monitor, self._channel(level)) for name in self._names(visit, level)]
            for visit in VISITS
        ]
        return visits[::2], visits[1::2]

    def span_checks(self, record: Record, monitor: str, low: Limit, high: Limit) -> list[Check]:
        if not self.span_device:
            return [
                limit.missing(monitor, "the maker provides no span device") for limit in (low, high)
            ]
        nominal, extremes = self.read(record, monitor, "span")
        return [
            span_dependence(monitor, limit, nominal, extreme, self.least_span)
            for limit, extreme in zip((low, high), extremes, strict=True)
        ]

    def _channel(self, level: str) -> str:
        return self.span_channel if level == "span" else "concentration"

    def _names(self, visit: str, level: str) -> list[str]:
        return [f"{visit}: {level} {n + 1}" for n in range(self.results)]
