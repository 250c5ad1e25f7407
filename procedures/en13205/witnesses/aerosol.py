"""That a sizer counted the test aerosol, and that nothing changed it from sample to sample."""

from functools import partial

import numpy as np

from analysis.en13205.agreement import Count, stray_limit
from procedures.en13205.witnesses.series import Series
from procedures.evidence.premise import Finding, Premise, contradicted, measured, unchecked
from procedures.record import Record

#: Per cm³ above 1 µm. Room air seldom has as many, and 7.6 cannot be met with so few.
_THINNEST = 2.0
#: The most that may be left once the generator is off and the chamber has had time to clear.
_LEFT_OVER = 0.5
#: With fewer counts, two samples may be equal by chance.
_DISTINCT = 100
NO_SAMPLE = unchecked("there is no valid sample to show it")


def has_aerosol(count: Count) -> bool:
    return min(count.references, default=_THINNEST) >= _THINNEST


def sound(series: Series, record: Record) -> dict[str, Count]:
    """The counts in which the aerosol did nothing that could be taken for a fault of the legs."""
    counts = series.counts(record)
    stray = stray_limit(list(counts.values()))
    return {
        name: count
        for name, count in counts.items()
        if count.ratio and has_aerosol(count) and count.is_steady(stray) and count.agrees(stray)
    }


def present(series: Series, device: str | None = None) -> Premise:
    what = "there was aerosol in every sample"
    return Premise(what, partial(_was_present, series), device, after=series.steps)


def _was_present(series: Series, record: Record) -> Finding:
    levels: list[float] = []
    for name, count in series.counts(record).items():
        levels += count.references
        if not has_aerosol(count):
            return contradicted(
                f"{series.sizer} found only {min(levels):.2g} particles above 1 µm per cm³ in "
                f"'{name}'. The generator is probably empty or blocked, or a hose is off",
                name,
            )
    if not levels:
        return NO_SAMPLE
    return measured(f"{min(levels):.3g} to {max(levels):.3g} particles above 1 µm per cm³")


def from_generator(series: Series, cleared: str, device: str | None = None) -> Premise:
    """`cleared` is a sample that was taken afterwards, with the generator off."""
    witness = partial(_followed_generator, series, Series(series.sizer, (cleared,)))
    return Premise("the aerosol came from the generator", witness, device, after=(cleared,))


def _followed_generator(series: Series, cleared: Series, record: Record) -> Finding:
    on, off = (
        [x for count in each.counts(record).values() for x in count.references]
        for each in (series, cleared)
    )
    if not on or not off or np.median(on) < _THINNEST:
        return unchecked("there are no samples with and without aerosol to compare")
    figures = (
        f"{series.sizer} found {np.median(on):.3g} particles above 1 µm per cm³ with the "
        f"generator on, and {round(off[0], 2):.3g} with it off"
    )
    if off[0] <= _LEFT_OVER * np.median(on):
        return measured(figures)
    return contradicted(
        f"{figures}. It probably draws room air, or the chamber needs a longer settle_time"
    )


def steady(series: Series) -> Premise:
    return Premise("the aerosol was steady", partial(_was_steady, series), after=series.steps)


def _was_steady(series: Series, record: Record) -> Finding:
    counts = series.counts(record)
    stray = stray_limit(list(counts.values()))
    for name, count in counts.items():
        if has_aerosol(count) and not count.is_steady(stray):
            levels = count.references
            return contradicted(
                f"the reference jumped between {min(levels):.3g} and {max(levels):.3g} particles "
                f"above 1 µm per cm³ in '{name}'. The feed probably faltered, or the valve stuck",
                name,
            )
    deviations = [abs(x) for c in counts.values() if has_aerosol(c) for x in c.unsteadiness]
    if not deviations:
        return NO_SAMPLE
    return measured(f"no reference strayed more than {100 * max(deviations):.1f} %")


def samples_agree(series: Series) -> Premise:
    what = "the samples behind the sampler agreed with each other"
    return Premise(what, partial(_agreed, series), after=series.steps)


def _agreed(series: Series, record: Record) -> Finding:
    counts = series.counts(record)
    stray, spans = stray_limit(list(counts.values())), []
    for name, count in counts.items():
        if len(count.shares) < 2 or not has_aerosol(count) or not count.is_steady(stray):
            continue
        spans.append(1 - count.shares.min() / count.shares.max())
        if not count.agrees(stray):
            return contradicted(
                f"one sample behind the sampler held {100 * spans[-1]:.0f} % less than another in "
                f"'{name}'. The aerosol probably dropped out, a leak opened or the valve stuck",
                name,
            )
    if not spans:
        return unchecked("no count has two samples behind the sampler to compare")
    return measured(f"those of one count differed by {100 * max(spans):.1f} % at most")


def takes_samples(series: Series) -> Premise:
    """For a sizer that is given no aerosol."""
    return Premise(f"{series.sizer} took samples", partial(_took, series), series.sizer)


def _took(series: Series, record: Record) -> Finding:
    taken = sum(len(count.samples) for count in series.counts(record).values())
    return measured(f"{taken} came without a fault flag") if taken else NO_SAMPLE


def fresh(series: Series, device: str | None = None) -> Premise:
    what = f"{series.sizer} counted every sample anew"
    return Premise(what, partial(_were_fresh, series), device, after=series.steps)


def _were_fresh(series: Series, record: Record) -> Finding:
    seen: set[bytes] = set()
    for name, count in series.counts(record).items():
        for counts in (s.counts for s in count.samples if s.counts.sum() >= _DISTINCT):
            if counts.tobytes() in seen:
                return contradicted(
                    f"{series.sizer} sent the same {counts.sum():.0f} counts again in '{name}', "
                    "channel by channel. It has probably hung: restart it",
                    name,
                )
            seen.add(counts.tobytes())
    return measured(f"its {len(seen)} samples all differ") if len(seen) > 1 else NO_SAMPLE
