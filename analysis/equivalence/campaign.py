"""The daily values of a field campaign."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from analysis.samples import Floats

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Campaign:
    """A row is one day at one site. Values are in µg/m³, and NaN where there is none."""

    references: dict[str, Floats]
    candidates: dict[str, Floats]
    #: Empty where the data name none.
    sites: NDArray[np.str_]
    comparisons: NDArray[np.str_]
    #: NaT where the data have none.
    dates: NDArray[np.datetime64]
    #: What to call each row in a message: its date, or its line.
    labels: NDArray[np.str_]
    #: Daily means of temperature, dew_point, wind_speed and semi_volatile, where measured.
    weather: dict[str, Floats]

    @property
    def x(self) -> Floats:
        """The mean of the reference samplers. A day on which only one has a value is kept."""
        values = np.array(list(self.references.values()))
        counts = np.isfinite(values).sum(axis=0)
        return np.where(counts > 0, np.nansum(values, axis=0) / np.maximum(counts, 1), np.nan)

    @property
    def y(self) -> Floats:
        """The mean of the monitors, where all of them have a value."""
        return np.asarray(np.mean(list(self.candidates.values()), axis=0))

    @property
    def paired(self) -> Mask:
        return np.isfinite(self.x) & np.isfinite(self.y)

    def by_site(self) -> dict[str, Mask]:
        return {site: self.sites == site for site in dict.fromkeys(self.sites.tolist()) if site}

    def by_comparison(self) -> dict[str, Mask]:
        """Those with a reference value. Without names, each site is one comparison."""
        has = np.isfinite(self.x)
        keys = zip(self.sites[has].tolist(), self.comparisons[has].tolist(), strict=True)
        return {
            ", ".join(filter(None, (site, name))) or "all days": (self.sites == site)
            & (self.comparisons == name)
            for site, name in dict.fromkeys(keys)
        }

    def only(self, rows: Mask) -> Self:
        parts = {field.name: getattr(self, field.name) for field in fields(self)}
        return type(self)(
            **{  # type: ignore[arg-type]
                name: {k: v[rows] for k, v in part.items()}
                if isinstance(part, dict)
                else part[rows]
                for name, part in parts.items()
            }
        )

    def without_reference_on(self, rows: list[int]) -> Self:
        gone = np.isin(np.arange(len(self.sites)), rows)
        references = {name: np.where(gone, np.nan, x) for name, x in self.references.items()}
        return replace(self, references=references)
