"""Reading a channel back from the logbook, without what must not be averaged."""

from collections.abc import Collection, Sequence

import numpy as np

from analysis.samples import Samples
from procedures.engine.logbook import Readable
from procedures.engine.progress import Attempt, Progress

#: For `accepts`, where the question is what an instrument said and not whether it was right.
ANY_FLAG = ("*",)


def valid_samples(
    log: Readable,
    progress: Progress,
    attempts: Sequence[Attempt],
    key: tuple[str, str],
    accepts: Collection[str] = (),
    window: float | None = None,
    expected: int = 1,
) -> Samples:
    """The readings of these attempts that carry no flag but those accepted and are not excluded.

    With a `window`, only those from that many seconds after the attempts' origin.
    """
    allowed, takes_all = {"", *accepts}, accepts == ANY_FLAG
    rows = [
        row[:3]
        for row in log.rows([attempt.number for attempt in attempts], *key)
        if row[2] is not None and (takes_all or not row[3] or allowed.issuperset(row[3].split(",")))
    ]
    elapsed, utc, values = np.array(rows, dtype=float).reshape(-1, 3).T
    origin = attempts[-1].window_origin if attempts else 0.0
    keep = np.ones(len(rows), dtype=bool)
    if window is not None:
        keep &= (elapsed > origin) & (elapsed <= origin + window)
    for exclusion in progress.exclusions:
        if exclusion.concerns(*key):
            keep &= (elapsed <= exclusion.since) | (elapsed > exclusion.until)
    return Samples(elapsed[keep] - origin, utc[keep], values[keep], expected)
