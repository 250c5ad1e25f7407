"""The size distributions of interest, generated from the three rules under Table 2."""

from functools import cache

import numpy as np

from analysis.en13205.conventions import Convention
from analysis.en13205.integration import Distributions, Quadrature
from analysis.errors import DataError

MMADS = np.arange(1.0, 51.0)
GSDS = np.arange(1.75, 4.01, 0.25)
#: Every cell of the table, row by row, whether it is of interest or not.
GRID = Distributions(np.repeat(MMADS, len(GSDS)), np.tile(GSDS, len(MMADS)))

Span = tuple[float, float]


@cache
def of_interest(
    convention: Convention, mmads: Span | None = None, gsds: Span | None = None
) -> Distributions:
    """Table 2 for a convention, or its part within these spans (8.4.1 a)."""
    mmad, gsd = GRID.mmad, GRID.gsd
    chosen = (mmad * gsd <= 100) & (mmad / gsd >= 0.5)
    if convention.separates:
        large_enough = Quadrature.smooth(GRID, kinks=convention.kinks)(convention.F) >= 0.05
        if convention.name == "thoracic":  # printed and counted, though its share is 4.7 %
            large_enough |= (mmad == 33) & (gsd == 1.75)
        chosen &= large_enough
    for values, span in ((mmad, mmads), (gsd, gsds)):
        if span:
            chosen &= (values >= span[0]) & (values <= span[1])
    if not chosen.any():
        raise DataError("no size distribution of Table 2 lies within the chosen MMAD and GSD")
    return Distributions(mmad[chosen], gsd[chosen])
