"""The steps of a test in which a sizer took samples."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

from analysis.en13205.agreement import Count
from procedures.en13205.counting import channel_diameters, spectra
from procedures.en13205.recalling import recalled
from procedures.record import Record


@dataclass(frozen=True)
class Series:
    sizer: str
    steps: tuple[str, ...]
    #: For a step whose samples mean nothing unless something was fitted: the step that fits it.
    fitted_in: Mapping[str, str] = field(default_factory=dict)

    def __add__(self, other: "Series") -> "Series":
        fitted_in = {**self.fitted_in, **other.fitted_in}
        return Series(self.sizer, self.steps + other.steps, fitted_in)

    def counts(self, record: Record) -> dict[str, Count]:
        """Of the steps that are finished and have a valid sample, in order."""
        found = {
            name: recalled(record, ("count", name), [name], partial(self._read, record, name))
            for name in self.steps
            if record.attempt(name) and record.attempt(self.fitted_in.get(name, name))
        }
        return {name: count for name, count in found.items() if count.samples}

    def _read(self, record: Record, name: str) -> Count:
        D = channel_diameters(record.bench, self.sizer)
        return Count(D, spectra(record, name, self.sizer, D))
