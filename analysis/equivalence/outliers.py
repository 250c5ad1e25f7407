"""Outliers among the reference pairs: EN 16450 7.5.8.2, by the test of MCERTS 5.5.1."""

from dataclasses import dataclass

import numpy as np

from analysis.equivalence.campaign import Campaign
from analysis.equivalence.profiles import PAIRS
from analysis.grubbs import grubbs_critical

_ALPHA = 0.01
_CAP_PER_MILLE = 25


@dataclass(frozen=True)
class Outlier:
    """`kept_because` is empty if it was removed."""

    row: int
    day: str
    site: str
    values: tuple[float, float]
    G: float
    critical: float
    kept_because: str

    @property
    def removed(self) -> bool:
        return not self.kept_because


def reference_outliers(campaign: Campaign) -> list[Outlier]:
    """One Grubbs test at 99 % on the days' variances. The largest go first, within both limits."""
    if len(campaign.references) != 2:
        return []
    x1, x2 = campaign.references.values()
    rows = np.flatnonzero(np.isfinite(x1 - x2))
    variances = (x1 - x2)[rows] ** 2 / 2
    if len(rows) < 3 or variances.std() < 1e-9:
        return []
    G = (variances - variances.mean()) / variances.std(ddof=1)
    critical, paired = grubbs_critical(len(rows), _ALPHA), campaign.paired
    comparisons, allowed = campaign.by_comparison().values(), len(rows) * _CAP_PER_MILLE // 1000
    found = []
    for n in np.argsort(-G, kind="stable")[: np.count_nonzero(critical < G)]:
        row, kept = int(rows[n]), ""
        comparison = next(days for days in comparisons if days[row])
        if not allowed:
            kept = "no more than 2.5 % may be removed"
        elif np.count_nonzero(paired & comparison) - paired[row] < PAIRS:
            kept = f"its comparison would have fewer than {PAIRS} pairs"
        else:
            allowed, paired[row] = allowed - 1, False
        day, site = str(campaign.labels[row]), str(campaign.sites[row])
        values = float(x1[row]), float(x2[row])
        found.append(Outlier(row, day, site, values, float(G[n]), critical, kept))
    return found
