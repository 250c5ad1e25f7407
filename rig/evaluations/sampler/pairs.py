"""Efficiencies from pairs of exports: one behind the sampler, one at the reference probe."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from analysis.en13205.counting import FEWEST_COUNTS, Ratio
from analysis.en13205.diameters import aerodynamic
from analysis.en13205.points import Point
from analysis.samples import Floats
from instruments.errors import InputError
from rig.evaluations.sampler.exports import Export, read_export
from rig.evaluations.sampler.table import Measured
from rig.tables.grid import read_grid


@dataclass(frozen=True)
class PairOptions:
    """`specimens` and `flows` hold one value for every pair, one for all, or none."""

    specimens: Sequence[str] = ()
    flows: Sequence[float] = ()
    #: Of the particles, in g/cm³, for an optical sizer.
    density: float | None = None
    shape_factor: float = 1.0


def read_pairs(paths: Sequence[Path], options: PairOptions, hints: Sequence[str] = ()) -> Measured:
    if len(paths) % 2:
        raise InputError(
            f"{paths[-1]}: exports come in pairs. Give the sampler's, then the reference's."
        )
    pairs = len(paths) // 2
    for option, values in (("--specimen", options.specimens), ("--flow", options.flows)):
        if len(values) not in (0, 1, pairs):
            raise InputError(f"{option}: give it once, or once for each of the {pairs} pairs.")
    points, notes, left_out = list[Point](), list[str](), Counter[str]()
    for n in range(pairs):
        sampler, reference = (read_export(read_grid(path, hints)) for path in paths[2 * n :][:2])
        specimen = options.specimens[n % len(options.specimens)] if options.specimens else None
        flow = options.flows[n % len(options.flows)] if options.flows else None
        like = Point(specimen or _name(paths, 2 * n), 0, 0, str(n + 1), flow)
        D = _aerodynamic(sampler, reference, options)
        ratio = Ratio.of_totals(sampler.samples, reference.samples)
        own = ratio.points(D, None, like)
        if not own:
            raise InputError(f"{reference.name}: no channel holds {FEWEST_COUNTS} counts.")
        if ratio.sampled[ratio.usable][-3:].sum() > 3 * ratio.expected[ratio.usable][-3:].sum():
            cause = f"it holds far more large particles than {reference.name}"
            raise InputError(f"{sampler.name}: {cause}. Give the sampler's file first.")
        points += own
        left_out["samples flagged by the sizer"] += sampler.flagged + reference.flagged
        left_out[f"channels with under {FEWEST_COUNTS} reference counts"] += len(D) - len(own)
        notes.append(
            f"specimen {like.specimen}: {len(sampler.samples)} samples of {sampler.name} against "
            f"{len(reference.samples)} of {reference.name}; no drift between them is corrected"
        )
        if sampler.is_optical:
            notes.append(
                f"{sampler.name}: optical diameters were taken as volume-equivalent, and made "
                f"aerodynamic with {options.density:g} g/cm³ and χ = {options.shape_factor:g}"
            )
    return Measured(_numbered(points), notes, +left_out)


def _name(paths: Sequence[Path], index: int) -> str:
    """The file's, with its folder if another sampler's file has the same."""
    path = paths[index]
    return str(path) if any(p.stem == path.stem and p != path for p in paths[::2]) else path.stem


def _numbered(points: Sequence[Point]) -> list[Point]:
    """Repeats count from 1 for each specimen at each flow."""
    seen: dict[tuple[str, float | None], dict[str, int]] = {}
    numbered = []
    for point in points:
        pairs = seen.setdefault((point.specimen, point.flow_lpm), {})
        numbered.append(replace(point, repeat=str(pairs.setdefault(point.repeat, len(pairs) + 1))))
    return numbered


def _aerodynamic(sampler: Export, reference: Export, options: PairOptions) -> Floats:
    D = sampler.diameters
    if D.shape != reference.diameters.shape or not np.allclose(D, reference.diameters, rtol=2e-3):
        raise InputError(f"{sampler.name}: its channels are not those of {reference.name}.")
    if not sampler.is_optical:
        if options.density is not None:
            raise InputError(f"--density: {sampler.name} holds aerodynamic diameters already.")
        return D
    if options.density is None:
        raise InputError(
            f"{sampler.name}: its diameters are optical, and 7.4 needs aerodynamic ones. To "
            "convert them, give the particles' --density in g/cm³, and --shape-factor unless they "
            "are spheres."
        )
    return np.array([aerodynamic(d, options.density, options.shape_factor) for d in D])
