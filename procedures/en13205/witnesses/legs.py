"""That the sampler's leg and the reference leg differed by the sampler, and by nothing else."""

from collections.abc import Callable, Sequence
from functools import partial

from analysis.en13205.agreement import Count, flicker_margin, shift_of_slope
from analysis.en13205.plateau import COUNTED, Start, first_astray, off_one
from procedures.en13205.witnesses.aerosol import NO_SAMPLE, has_aerosol, sound
from procedures.en13205.witnesses.series import Series
from procedures.evidence.premise import Finding, Premise, contradicted, measured, unchecked
from procedures.record import Record

#: A comparison with a wider margin than this shows nothing.
_WIDEST_MARGIN = 0.05
#: A separator passes less of the coarse particles than this, against the fine ones.
_SEPARATED = 0.85
#: The most of the aerosol that may be found behind a filter.
_BEHIND_FILTER = 0.05

#: Whether the verdict would be another if the efficiencies of these runs were divided by a factor.
Turns = Callable[[Record, tuple[str, ...], float], bool]


def alike(blanks: Series, counts: Series, channels: slice, device: str | None = None) -> Premise:
    """7.10. The `blanks` are taken before and after the `counts`, without a sampler."""
    witness = partial(_were_alike, blanks, counts, channels)
    return Premise("both legs were alike", witness, device, after=blanks.steps, lasting=True)


def _were_alike(blanks: Series, counts: Series, channels: slice, record: Record) -> Finding:
    if not blanks.steps:
        return unchecked("no blank was run. Set 'blank: true'")
    usable = sound(blanks + counts, record)
    flicker, shown = flicker_margin(list(usable.values())), []
    for name in (name for name in blanks.steps if name in usable):
        bands = usable[name].bands(channels, flicker)
        if astray := [band for band in bands if abs(band[1] - 1) > COUNTED + band[2]]:
            size, ratio, _ = max(astray, key=lambda band: abs(band[1] - 1))
            return contradicted(
                f"without a sampler, its leg gave {100 * ratio:.0f} % of the reference leg at "
                f"{size:.2g} µm. Look for a leak or a kink in the "
                f"{'sampler' if ratio < 1 else 'reference'} leg",
                # Nobody knows when a fault began that only the last blank shows.
                blanks.steps[0],
            )
        if bands and all(margin <= _WIDEST_MARGIN for _, _, margin in bands):
            shown.append(max(abs(ratio - 1) for _, ratio, _ in bands))
    if len(shown) < len(blanks.steps):
        return unchecked("a blank is missing, or its aerosol was too thin or unsteady to show it")
    return measured(f"without a sampler they agreed within {100 * max(shown):.1f} % at all sizes")


def tight(counts: Series, turns: Turns) -> Premise:
    """Only for a sampler whose curve starts at 1 (8.2)."""
    return Premise("neither leg leaked", partial(_were_tight, counts, turns), after=counts.steps)


def _were_tight(series: Series, turns: Turns, record: Record) -> Finding:
    counts = sound(series, record)
    flicker = flicker_margin(list(counts.values()))
    starts = {name: start for name, count in counts.items() if (start := count.start(flicker))}
    if found := first_astray(list(starts.values()), COUNTED):
        name = list(starts)[found[0]]
        return contradicted(leak(found[1], name), name)
    if slight := off_one(list(starts.values())):
        names, start = tuple(starts)[slight[0]], slight[1]
        is_whole = record.progress.finished(record.test, series.steps[-1])
        if is_whole and turns(record, names, start.level):
            return contradicted(deciding_leak(start, names[0]), names[0])
        return unchecked(f"{slight_leak(start, names[0])}, as it would with a small leak")
    if not starts or len(starts) < len(series.counts(record)):
        return unchecked("not every count shows the efficiency for the smallest particles")
    low, high = (f(100 * start.value for start in starts.values()) for f in (min, max))
    whole = Start.pooled(list(starts.values()))
    figures = f"the sampler passed {low:.0f} to {high:.0f} % at {whole.micrometres:.1f} µm"
    is_usual = whole.ends_at_one and all(start.is_usual(COUNTED) for start in starts.values())
    if is_usual and whole.margin <= _WIDEST_MARGIN:
        return measured(
            f"{figures}, which rules out a lasting leak over {100 * whole.hidden:.1f} %"
        )
    return unchecked(f"{figures}, where its own curve or the scatter could hide a leak")


def leak(start: Start, step: str) -> str:
    return (
        f"the efficiency at {start.micrometres:.1f} µm was {100 * start.value:.0f} % in '{step}', "
        f"where a sampler passes nearly all. The {'sampler' if start.value < 1 else 'reference'} "
        "leg probably leaks. If the sampler is known to behave so, set 'plateau: true'"
    )


def slight_leak(start: Start, step: str) -> str:
    return f"from '{step}' on, the curve began at {100 * start.level:.0f} % and not at 100 %"


def deciding_leak(start: Start, step: str) -> str:
    return (
        f"{slight_leak(start, step)}, and that decides the verdict. The "
        f"{'sampler' if start.level < 1 else 'reference'} leg probably has a small leak. If the "
        "sampler is known to behave so, set 'plateau: true'"
    )


def sampler_in_leg(counts: Series) -> Premise:
    return Premise("the sampler was in its leg", partial(_was_in_leg, counts), after=counts.steps)


def _was_in_leg(series: Series, record: Record) -> Finding:
    shares = []
    for name, count in series.counts(record).items():
        for share, u in count.coarse_passing if has_aerosol(count) else ():
            shares.append(share)
            if share > max(_SEPARATED, 0.5 + 4 * u):
                cause = (
                    "The legs are probably crossed"
                    if share > 1.5 + 4 * u
                    else "The sampler is probably not mounted, or the valve does not turn"
                )
                return contradicted(
                    f"coarse particles passed the sampler leg {share:.2g} times as well as fine "
                    f"ones in '{name}'. {cause}",
                    name,
                )
    if not shares or max(shares) > _SEPARATED:
        return unchecked("too few coarse particles were counted to show it")
    return measured(f"coarse particles passed at most {max(shares):.2f} times as well as fine ones")


def flow_through_sampler(
    counts: Series, pairs: Sequence[tuple[str, str]], channels: slice
) -> Premise:
    """`pairs` are each specimen's counts at the lowest and the highest flow."""
    return Premise(
        "the flow that was set went through the sampler",
        partial(_followed_flow, counts, pairs, channels),
        after=tuple(name for pair in pairs for name in pair),
        visible=True,
    )


def _followed_flow(
    series: Series, pairs: Sequence[tuple[str, str]], channels: slice, record: Record
) -> Finding:
    counts, moved = sound(series, record), []
    for low, high in (pair for pair in pairs if set(pair) <= counts.keys()):
        if not (found := shift_of_slope(counts[low], counts[high], channels)):
            continue
        shift, margin = found
        if abs(shift) > margin:
            moved.append(abs(shift))
        elif margin <= _WIDEST_MARGIN:
            return contradicted(
                f"the curve moved by only {100 * abs(shift):.1f} % from '{low}' to '{high}'. The "
                "flow controller is probably not connected to the sampler",
                min(low, high, key=series.steps.index),
            )
    if not pairs or len(moved) < len(pairs):
        return unchecked("not every specimen was seen to change with the flow")
    return measured(
        f"every specimen's curve moved with the flow, by {100 * min(moved):.0f} % or more"
    )


def valve_turns(filtered: Series, device: str) -> Premise:
    """`filtered` is one count with a filter on the sampler's leg."""
    what = "the valve chose the leg that it was set to"
    return Premise(what, partial(_turned, filtered), device, after=filtered.steps)


def _turned(filtered: Series, record: Record) -> Finding:
    for name, count in filtered.counts(record).items():
        behind, reference = _totals(count)
        if max(behind, reference) < 1000:
            break
        figures = f"with a filter on the sampler leg, {filtered.sizer} counted {behind:.0f} "
        figures += f"particles there and {reference:.0f} at the reference"
        if behind <= _BEHIND_FILTER * reference:
            return measured(figures)
        if reference <= _BEHIND_FILTER * behind:
            return contradicted(f"{figures}. The legs are probably crossed", name)
        cause = "The valve probably does not turn, or a hose is off or leaks"
        return contradicted(f"{figures}. {cause}", name)
    return NO_SAMPLE


def _totals(count: Count) -> tuple[float, float]:
    ratio = count.ratio
    return (float(ratio.sampled.sum()), float(ratio.expected.sum())) if ratio else (0.0, 0.0)
