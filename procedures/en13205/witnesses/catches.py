"""That the substrates of each run hold what their specimens and probes should have caught."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, groupby
from statistics import fmean, median, variance

from analysis.en13205.plateau import (
    LARGEST_SMALL_SIZE,
    WEIGHED,
    Start,
    bend_between,
    first_astray,
    off_one,
)
from analysis.en13205.points import Point, grouped
from analysis.en13205.side_by_side import (
    Exposure,
    efficiencies_of,
    position_factors,
    reference_scatter,
)
from analysis.evidence import State
from procedures.en13205.recalling import recalled
from procedures.en13205.witnesses.legs import Turns, deciding_leak, leak, slight_leak
from procedures.evidence.premise import Finding, Premise, contradicted, unchecked
from procedures.record import Record

#: The probes must gain this many times the difference between the blanks, and this many mg.
_OVER_BLANKS, _LEAST_GAIN = 5.0, 1e-6
#: The least that one probe may catch against another. 7.6 allows 10 % between positions.
_FAINTEST_PROBE = 0.5
#: Repeats may differ by this much in efficiency, or by this many times their usual difference.
_APART, _TIMES_USUAL = 0.15, 12.0
#: So many different substrates in a row never weigh the same.
_SAME_IN_A_ROW = 5
_NO_RUN = unchecked("no run has been analysed")


@dataclass(frozen=True)
class Caught:
    """One run: the net mass on each probe and the gain of each blank in mg, and all catches."""

    name: str
    #: The step from which the work is repeated if this run is in doubt.
    since: str
    probes: Sequence[float]
    blanks: Sequence[float]
    #: The balance's readings before the exposure and after it, in their order.
    weighings: Sequence[float]
    exposure: Exposure
    #: The specimens that are left out of it, because their mass cannot be right.
    blunders: Sequence[str]

    @property
    def has_aerosol(self) -> bool:
        noise = max(self.blanks) - min(self.blanks)
        return max(self.probes) > max(_OVER_BLANKS * noise, _LEAST_GAIN)

    @property
    def probes_agree(self) -> bool:
        return min(self.probes) >= _FAINTEST_PROBE * max(self.probes)


@dataclass(frozen=True)
class Catches:
    """How to read the runs that are analysed, and after which steps there is something new."""

    read: Callable[[Record], list[Caught]]
    #: The last weighing of each run, and of the last run at each size.
    each_run: tuple[str, ...]
    each_size: tuple[str, ...]
    #: Whether a person types the masses in.
    is_typed: bool

    def shown(self, by: str) -> Finding:
        if self.is_typed:
            return Finding(State.CONFIRMED, f"the masses typed in: {by}")
        return Finding(State.MEASURED, by)

    def levelled(self, record: Record) -> tuple[list[tuple[Caught, list[Point]]], float]:
        """The sound runs' efficiencies, and the reference's scatter. Empty until the effect of
        the positions is known."""
        return recalled(record, "levelled", self.each_run, partial(self._levelled, record))

    def _levelled(self, record: Record) -> tuple[list[tuple[Caught, list[Point]]], float]:
        runs = [run for run in self.read(record) if run.has_aerosol and run.probes_agree]
        exposures = [run.exposure for run in runs]
        if not (factors := position_factors(exposures)):
            return [], 0.0
        found = [
            (run, points) for run in runs if (points := efficiencies_of(run.exposure, factors))
        ]
        return found, reference_scatter(exposures, factors) or 0.0


def aerosol_present(catches: Catches) -> Premise:
    what = "there was aerosol in every run"
    return Premise(what, partial(_was_present, catches), after=catches.each_run)


def _was_present(catches: Catches, record: Record) -> Finding:
    runs = catches.read(record)
    usual = median(max(run.probes) for run in runs) if runs else 0.0
    for run in runs:
        # Blanks may be equal by chance, so a run is also held against the others.
        if not run.has_aerosol or (max(run.probes) < 0.01 * usual and not run.probes_agree):
            return contradicted(
                f"the probes of {run.name} caught at most {max(run.probes):.2g} mg more than the "
                "blanks. The generator is probably empty or blocked, or their pumps were off",
                run.since,
            )
    if not runs:
        return _NO_RUN
    return catches.shown(f"the probes caught at least {min(min(r.probes) for r in runs):.3g} mg")


def probes_agree(catches: Catches) -> Premise:
    what = "every reference probe drew air"
    return Premise(what, partial(_probes_agreed, catches), after=catches.each_run)


def _probes_agreed(catches: Catches, record: Record) -> Finding:
    runs = [run for run in catches.read(record) if run.has_aerosol and len(run.probes) > 1]
    for run in runs:
        if not run.probes_agree:
            return contradicted(
                f"the probes of {run.name} caught from {min(run.probes):.2g} to "
                f"{max(run.probes):.2g} mg. A pump was probably off, or substrates were mixed up",
                run.since,
            )
    if not runs:
        return _NO_RUN
    apart = max(1 - min(run.probes) / max(run.probes) for run in runs)
    return catches.shown(f"the probes of one run differed by {100 * apart:.0f} % at most")


def balance_alive(catches: Catches, balance: str) -> Premise:
    what = f"{balance} weighed every substrate anew"
    return Premise(what, partial(_was_alive, catches, balance), after=catches.each_run)


def _was_alive(catches: Catches, balance: str, record: Record) -> Finding:
    runs = catches.read(record)
    for run in runs:
        for mass, same in groupby(run.weighings):
            # Substrates that are tared one by one all weigh nothing.
            if mass and (n := len(list(same))) >= _SAME_IN_A_ROW:
                return contradicted(
                    f"{balance} showed {mass:.6g} mg for {n} substrates in a row in {run.name}. "
                    "Its pan or its data line is probably stuck",
                    run.since,
                )
    return catches.shown("the substrates' masses differ") if runs else _NO_RUN


def specimens_drew_air(catches: Catches) -> Premise:
    what = "every specimen drew air"
    return Premise(what, partial(_drew_air, catches), after=catches.each_run, visible=True)


def _drew_air(catches: Catches, record: Record) -> Finding:
    runs, least = [r for r in catches.read(record) if r.has_aerosol and r.probes_agree], []
    for run in runs:
        points = efficiencies_of(run.exposure, None)
        if not points or (usual := median(point.efficiency for point in points)) < 0.4:
            continue
        lowest = min(points, key=lambda point: point.efficiency)
        least.append(lowest.efficiency)
        # On the slope of a sharp curve, one specimen may rightly catch next to nothing.
        if usual > 0.75 and lowest.efficiency < 0.05:
            return contradicted(
                f"{lowest.specimen} caught {100 * lowest.efficiency:.0f} % of the reference in "
                f"{run.name}, and the others {100 * usual:.0f} %. Its hose is probably off",
                run.since,
            )
    if not runs or len(least) < len(runs) or min(least) < 0.05:
        return unchecked("a run in which a specimen catches little cannot show it")
    return catches.shown(f"each caught at least {100 * min(least):.0f} % of the reference")


def repeats_agree(catches: Catches) -> Premise:
    what = "the repeats of each run agreed"
    return Premise(what, partial(_repeats_agreed, catches), after=catches.each_size)


def _repeats_agreed(catches: Catches, record: Record) -> Finding:
    repeats = defaultdict(list)
    for run, points in catches.levelled(record)[0]:
        for point in points:
            repeats[run.exposure.treatment, point.specimen].append((run, point))
    pairs = [pair for same in repeats.values() for pair in combinations(same, 2)]
    apart = [abs(a.efficiency - b.efficiency) for (_, a), (_, b) in pairs]
    telling = [x for x, ((_, a), _) in zip(apart, pairs, strict=True) if a.efficiency > 0.3]
    if len(telling) < 12:
        return unchecked("there are too few repeats to compare")
    limit = max(_APART, _TIMES_USUAL * median(telling))
    for ((first, a), (second, b)), difference in zip(pairs, apart, strict=True):
        if difference > limit:
            return contradicted(
                f"{a.specimen} had an efficiency of {a.efficiency:.2f} in {first.name} and of "
                f"{b.efficiency:.2f} in its repeat, {second.name}. Substrates were probably mixed "
                "up, a hose came off or a probe's pump stopped",
                first.since,
            )
    return catches.shown(f"efficiencies differed by {max(apart):.3f} at most")


def tight(catches: Catches, turns: Turns) -> Premise:
    """Only for a sampler whose curve starts at 1 (8.2)."""
    witness = partial(_were_tight, catches, turns)
    return Premise("neither leg leaked", witness, after=catches.each_size)


def _were_tight(catches: Catches, turns: Turns, record: Record) -> Finding:
    runs, scatter = catches.levelled(record)
    starts = list(_starts(runs, scatter))
    if found := first_astray([start for _, start in starts], WEIGHED):
        run = starts[found[0]][0]
        # The leak may be older than the first run that can show it.
        return contradicted(leak(found[1], run.name), runs[0][0].since)
    if not runs:
        return unchecked("the effect of the positions is not known")
    if not starts:
        return unchecked(f"only runs at up to {LARGEST_SMALL_SIZE:g} µm can show a leak")
    if slight := off_one([start for _, start in starts]):
        name, start = starts[slight[0].start][0].name, slight[1]
        is_whole = record.progress.finished(record.test, catches.each_run[-1])
        if is_whole and turns(record, (), start.level):
            return contradicted(deciding_leak(start, name), runs[0][0].since)
        return unchecked(f"{slight_leak(start, name)}, as it would with a small leak")
    (last, start), is_usual = starts[-1], all(each.is_usual(WEIGHED) for _, each in starts)
    figures = f"the efficiency at {start.micrometres:.1f} µm was {100 * start.value:.0f} %"
    if not is_usual or not start.ends_at_one:
        return unchecked(f"{figures}, where the sampler's own curve could hide a leak")
    if last is not runs[-1][0]:
        return unchecked(f"{figures} in {last.name}, but no later run could show a leak")
    return catches.shown(f"{figures} in the last run")


def _by_size(runs: Sequence[tuple[Caught, list[Point]]]) -> Mapping[float, list[Point]]:
    points = (point for _, own in runs for point in own)
    return grouped(points, lambda point: float(f"{point.diameter_um:.2g}"))


def _starts(
    runs: Sequence[tuple[Caught, list[Point]]], scatter: float
) -> Iterator[tuple[Caught, Start]]:
    """Of the runs at the smallest size. The next size up gives the slope."""
    sizes = sorted(_by_size(runs).items())
    if len(sizes) < 2 or sizes[0][0] > LARGEST_SMALL_SIZE:
        return
    (size, smallest), (next_size, larger) = sizes[:2]
    lever, above = size / (next_size - size), fmean(point.efficiency for point in larger)
    bend = bend_between(size, next_size)
    for run, points in runs:
        if points[0] in smallest:
            e = [point.efficiency for point in points]
            margin = 3 * math.sqrt(scatter**2 + (variance(e) / len(e) if len(e) > 1 else 0.0))
            at_zero = fmean(e) + lever * (fmean(e) - above)
            yield run, Start(size, fmean(e), margin, at_zero, margin * (1 + lever), bend)


def separators_in_place(catches: Catches) -> Premise:
    what = "the samplers' separators were in place"
    return Premise(what, partial(_were_in_place, catches), after=catches.each_size)


def _were_in_place(catches: Catches, record: Record) -> Finding:
    levels = [
        (run, points[0].diameter_um, median(point.efficiency for point in points))
        for run, points in catches.levelled(record)[0]
    ]
    cut = min((size for _, size, e in levels if e < 0.6), default=math.inf)
    for run, size, e in levels:
        if size > 1.1 * cut and e > 0.9:
            return contradicted(
                f"the specimens passed {100 * e:.0f} % at {size:.3g} µm in {run.name}, but under "
                f"60 % at {cut:.3g} µm. Their separators were probably left out",
                run.since,
            )
    if not levels or levels[-1][2] >= 0.6 or levels[0][2] >= 0.6:
        return unchecked("a run at a size that the sampler passes cannot show it")
    return catches.shown("the specimens held back much of the aerosol in the first and last run")
