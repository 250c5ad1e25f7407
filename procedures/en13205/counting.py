"""Steps that take samples with a sizer, and the way to read those samples back."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial

import numpy as np

from analysis.en13205.counting import Ratio, Spectrum
from analysis.en13205.requirements import COUNTING
from analysis.samples import Floats
from instruments.aerosol.capabilities import Sizer, SizeSample
from instruments.config.bench_file import BenchFile
from instruments.readings import Reading
from procedures.en13205.recalling import recalled
from procedures.engine.recorder import Channel
from procedures.engine.station import Station
from procedures.record import Record
from procedures.steps.asking import read_by_hand, reading_request
from procedures.steps.base import Ended, Outlook, Step
from procedures.steps.measuring import await_lost

#: For the sizer to finish, and the delay beyond which a sample no longer fits between others.
_GRACE, _LATE = 0.5, 30.0
#: Sampler, reference, sampler, reference: the fewest that show what bracketing leaves.
_FEWEST_SAMPLES = 5
#: A valve that takes longer to turn leaves too wide a bracket for a drift to cancel.
_SLOWEST_TURN = 300.0
#: How many flagged samples a survey makes up for.
_SPARE_SAMPLES = 3


def channel_diameters(bench: BenchFile, sizer: str) -> Floats:
    driver = bench.roles[sizer].driver
    assert issubclass(driver, Sizer)
    return np.array(driver.DIAMETERS)


def channels_between(diameters: Floats, smallest: float, largest: float) -> slice:
    return slice(*map(int, np.searchsorted(diameters, (smallest, largest))))


def _channel(diameter: float) -> str:
    return f"count_{diameter * 1000:05.0f}_nm"


def spectra(record: Record, step: str, sizer: str, diameters: Floats) -> list[Spectrum]:
    """The samples of a step of which no part is flagged or excluded, in these channels."""
    read = partial(_read_spectra, record, step, sizer, diameters)
    return recalled(record, ("spectra", step, sizer, *diameters), [step], read)


def _read_spectra(record: Record, step: str, sizer: str, diameters: Floats) -> list[Spectrum]:
    names = ("sample_number", "live_time", *map(_channel, diameters))
    series = (record.samples(step, sizer, name) for name in names)
    by_time = [dict(zip(each.seconds, each.values, strict=True)) for each in series]
    numbers, live, *counts = by_time
    return [
        Spectrum(int(number), time, live[time], np.array([each[time] for each in counts]))
        for time, number in numbers.items()
        if all(time in each for each in by_time)
    ]


@dataclass(frozen=True)
class Sampling(Step):
    sizer: str
    seconds: int
    #: The wait before each sample, for the line to fill with the new air.
    flush: float

    def take(self, station: Station, number: int, is_late: bool = False) -> Spectrum | None:
        """Take and log one sample. None if it is flagged."""
        role, taken = station.bench.roles[self.sizer], list[SizeSample]()
        station.wait(self.flush)
        began = station.now()
        # Starting drops a sample under way, and ending only reads, so both may be repeated.
        station.insist(
            self.sizer, lambda: role.call(lambda d: d.start_sample(self.seconds), idempotent=True)
        )
        station.wait(self.seconds + _GRACE)
        station.insist(
            self.sizer, lambda: taken.append(role.call(lambda d: d.end_sample(), idempotent=True))
        )
        station.acquisition.verify()  # a valve that dropped out must show before it is set again
        station.heed()
        sample, flags = taken[0], taken[0].flags
        live = sample.seconds - sample.dead_seconds
        if sample.seconds != self.seconds or live <= 0:
            flags += ("wrong sample time",)
        if is_late or station.now() - began > self.seconds + _LATE:
            flags += ("late",)
        channels = map(_channel, channel_diameters(station.bench.file, self.sizer))
        station.log(
            self.sizer,
            [
                Reading("sample_number", number, "", flags, sample.status),
                Reading("live_time", live, "s", flags),
                *(Reading(c, n, "", flags) for c, n in zip(channels, sample.counts, strict=True)),
            ],
        )
        counts = np.array(sample.counts, dtype=float)
        return None if flags else Spectrum(number, station.now(), live, counts)


@dataclass(frozen=True)
class Survey(Sampling):
    """A fixed number of samples, none of them behind the sampler."""

    samples: int

    @property
    def expected(self) -> float:
        return self.samples * (self.seconds + self.flush)

    def perform(self, station: Station, origin: float) -> Ended:
        good = flagged = 0
        while good < self.samples and good + flagged < self.samples + _SPARE_SAMPLES:
            if self.take(station, 2 * (good + flagged)):
                good += 1
            else:
                flagged += 1
        return Ended(detail={"flagged": flagged})


@dataclass(frozen=True)
class Alternate(Sampling):
    """Reference, sampler, reference, and so on, until the counting error meets 7.6.

    It ends on a reference, at the latest after `limit` seconds of sampling. With a limit of 0 it
    takes the `fewest` samples.
    """

    valve: str
    limit: float
    #: The channels whose error counts.
    channels: slice
    #: The conditions to record meanwhile.
    watch: tuple[Channel, ...]
    _: KW_ONLY
    repeats: int = 2
    fewest: int = _FEWEST_SAMPLES

    @property
    def expected(self) -> float:
        return max(self.limit / 2, self.fewest * (self.seconds + self.flush))

    def setpoints(self) -> list[tuple[str, str, float]]:
        return [(self.valve, "sampler_line", True)]

    def intervals(self, bench: BenchFile) -> Mapping[str, float]:
        return {role: min(bench.roles[role].poll, self.expected / 2) for role, _ in self.watch}

    def foresee(self, outlook: Outlook) -> str:
        by_hand = outlook.bench.roles[self.valve].is_manual
        turning = [f"Turn {self.valve} after every sample."] if by_hand else []
        return " ".join([*turning, *(reading_request(*key) for key in self._manual(outlook.bench))])

    def perform(self, station: Station, origin: float) -> Ended:
        most = max(self.fewest, math.floor(self.limit / (self.seconds + self.flush)))
        samples, number, error = [], 0, math.inf
        station.recorder.follow(self.watch)
        for number in range(most - 1 + most % 2):
            asked = station.now()
            station.set(self.valve, "sampler_line", number % 2 == 1)
            is_late = number > 0 and station.now() - asked > _SLOWEST_TURN
            if sample := self.take(station, number, is_late):
                samples.append(sample)
            if number % 2 == 0 and (ratio := Ratio.bracketed(samples)):
                error = 100 * ratio.counting_error()[self.channels].max()
                if COUNTING.is_met_by(error) and len(samples) >= self.fewest:
                    break
        again = self._reason_to_repeat(station, samples)
        for key in self._manual(station.bench.file):
            read_by_hand(station, *key)
        is_short = self.limit and not COUNTING.is_met_by(error)
        text = "the time limit came before enough counts" if is_short else ""
        detail = {"samples": number + 1, "flagged": number + 1 - len(samples)}
        return Ended(text=text, detail=detail, again=again)

    def _reason_to_repeat(self, station: Station, samples: list[Spectrum]) -> str:
        """One run without its conditions would leave the whole test without a verdict."""
        manual, trails = self._manual(station.bench.file), station.recorder.trails
        unread = {key[0] for key in self.watch if key not in manual and not trails[key]}
        await_lost(station, unread)
        if any(station.acquisition.health[role].lost_since is None for role in unread):
            return f"no valid reading of {', '.join(sorted(unread))}"
        is_cut_up = samples and not Ratio.bracketed(samples)
        return "no sample between two valid references" if is_cut_up else ""

    def _manual(self, bench: BenchFile) -> list[Channel]:
        return [key for key in self.watch if bench.roles[key[0]].is_manual]
