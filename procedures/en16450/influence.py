"""What 7.4.7 and 7.4.8 share: nominal, low, nominal, high, nominal, with three results at each."""

from collections.abc import Iterable

from analysis.en16450 import limits
from analysis.en16450.influence import Results, span_dependence
from analysis.verdicts import Check, Limit
from instruments.capabilities import Monitor
from procedures import parameters as p
from procedures.base import Need
from procedures.en16450.laboratory import LaboratoryTest
from procedures.engine.progress import Fitted
from procedures.record import Record
from procedures.steps.base import Band, Step

VISITS = ("first nominal", "low", "second nominal", "high", "third nominal")


class InfluenceTest(LaboratoryTest):
    results: int = p.count("Individual results at each setting", limits.RESULTS_PER_SETTING)
    result_time: float = p.duration("Averaging time of one result", "20 min")
    span_device: bool = p.flag("The maker provides a span device", True)
    span_channel: str = p.name("Channel that shows the span", "concentration")
    least_span: float = p.amount("Lowest reading that can be a span", "", "20", 1e-9)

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
        return [
            self.settle(f"{visit}: settle at {level}", bands, channel),
            *(
                self.reading(n, self.result_time, bands, fitted, channel)
                for n in self._names(visit, level)
            ),
        ]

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
