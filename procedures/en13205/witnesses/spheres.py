"""That the reference spheres appeared where they should, so that the sizes can be trusted."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from analysis.en13205.diameters import peak_diameter
from procedures.en13205.witnesses.series import Series
from procedures.evidence.premise import Finding, Premise, contradicted, measured, unchecked
from procedures.record import Record

#: The largest correction that a sizer in working order needs. The project's own.
_LARGEST_CORRECTION = 0.1


def small_correction(sizer: str, spheres: Mapping[str, float]) -> Premise:
    """`spheres` has the aerodynamic diameter that was entered for each step."""
    what = f"{sizer} was within {100 * _LARGEST_CORRECTION:g} % of the true sizes"
    witness = partial(_was_small, Series(sizer, tuple(spheres)), spheres)
    return Premise(what, witness, after=tuple(spheres), lasting=True)


def _was_small(series: Series, spheres: Mapping[str, float], record: Record) -> Finding:
    errors = []
    for name, count in series.counts(record).items():
        counts, true = np.sum([sample.counts for sample in count.samples], axis=0), spheres[name]
        if not count.D[0] <= true <= count.D[-1]:
            continue
        if not (peak := peak_diameter(count.D, counts, true)):
            return contradicted(
                f"{series.sizer} found no peak near {true:.3g} µm for the {name}. The nebuliser "
                "is probably dry, or holds other spheres",
                name,
            )
        errors.append(abs(peak / true - 1))
        if errors[-1] > _LARGEST_CORRECTION:
            return contradicted(
                f"{series.sizer} showed the {name} at {peak:.3g} µm, {100 * errors[-1]:.0f} % from "
                f"their aerodynamic {true:.3g} µm. Their size or 'sphere_density' is probably "
                "wrong, or its nozzle is dirty",
                name,
            )
    if not errors:
        return unchecked("no reference spheres were measured")
    return measured(f"{len(errors)} sizes of spheres appeared within {100 * max(errors):.1f} %")
