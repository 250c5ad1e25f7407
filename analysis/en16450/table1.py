"""The twenty rows of Table 1, and which of several attempts at a row count."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from analysis.en16450 import coverage, limits
from analysis.en16450.availability import has_hours, pooled
from analysis.en16450.coverage import Comparison, ZeroCheck
from analysis.en16450.field import AVAILABILITY, field_row
from analysis.en16450.operation import restart_limit
from analysis.verdicts import Check, Limit, Verdict, overall


@dataclass(frozen=True)
class Row:
    """`means` says what gives its results. In a row that `accumulates`, no result replaces one."""

    number: int
    characteristic: str
    criterion: str
    clause: str
    means: str
    accumulates: bool = False


_FIELD, _EQUIVALENCE = "en16450.field_comparison", "airrig evaluate equivalence"
ROWS = (
    Row(
        1,
        "Measuring ranges",
        "up to 1000 µg/m³ (24 h) and, where given, 10 000 µg/m³ (1 h)",
        "",
        "en16450.measuring_range",
    ),
    Row(2, "Negative signals", "shown, not suppressed", "", "en16450.negative_signals"),
    Row(
        3, "Zero level and detection limit", "each at most 2.0 µg/m³", "7.4.3", "en16450.zero_level"
    ),
    Row(
        4,
        "Flow rate accuracy",
        "within 2.0 % at the lowest and the highest temperature",
        "7.4.4",
        "en16450.flow_accuracy",
    ),
    Row(
        5,
        "Constancy of the sample flow",
        "within 2.0 % on average, and 5 % at any minute",
        "7.4.5",
        "en16450.flow_constancy",
    ),
    Row(6, "Leak tightness", "at most 2.0 % of the sample flow", "7.4.6", "en16450.leak_tightness"),
    Row(7, "Zero against temperature", "within 2.0 µg/m³", "7.4.7", "en16450.temperature"),
    Row(
        8,
        "Span against temperature",
        "within 5 % of the value at the nominal temperature",
        "7.4.7",
        "en16450.temperature",
    ),
    Row(
        9,
        "Span against supply voltage",
        "within 5 % of the value at the nominal voltage",
        "7.4.8",
        "en16450.voltage",
    ),
    Row(
        10,
        "Mains failure",
        "no setting is lost, and it restarts by itself",
        "",
        "en16450.mains_failure",
    ),
    Row(
        11,
        "Effect of humidity",
        "within 2.0 µg/m³ in zero air between 40 % and 90 %",
        "7.4.9",
        "en16450.humidity",
    ),
    Row(12, "Zero checks", "within 3.0 µg/m³", "7.5.3", _FIELD, accumulates=True),
    Row(
        13,
        "Operational parameters",
        "all that apply are transmitted",
        "7.5.4",
        "en16450.operational_parameters",
    ),
    Row(14, "Daily averages", "can be formed", "7.5.5", _FIELD, accumulates=True),
    Row(15, "Availability", "at least 90 % over all comparisons", "7.5.6", _FIELD),
    Row(16, "Between-AMS uncertainty", "at most 2.5 µg/m³", "7.5.8.4", _EQUIVALENCE),
    Row(
        17, "Expanded uncertainty", "at most 25 % at the daily limit value", "7.5.8.8", _EQUIVALENCE
    ),
    Row(18, "Maintenance interval", "at least 14 d", "7.5.7", _FIELD, accumulates=True),
    Row(19, "Automatic diagnostic check", "is possible", "7.5.4", _FIELD),
    Row(
        20,
        "Checks of the sensors",
        "within 2 K, 1 kPa and 5 % RH",
        "7.5.2",
        "en16450.sensor_check",
        accumulates=True,
    ),
)
_LIMITS: dict[int, Sequence[Limit]] = {
    1: (limits.DAILY_RANGE, limits.HOURLY_RANGE),
    2: (limits.NEGATIVE_SIGNAL,),
    3: (limits.ZERO_LEVEL, limits.DETECTION_LIMIT),
    4: (limits.FLOW_ACCURACY,),
    5: (limits.AVERAGE_FLOW, limits.INSTANT_FLOW),
    6: (limits.LEAK_RATE,),
    7: (limits.ZERO_TEMPERATURE,),
    8: (limits.SPAN_TEMPERATURE,),
    9: (limits.SPAN_VOLTAGE,),
    10: (restart_limit(0.0), limits.SETTINGS_LOST),
    11: (limits.HUMIDITY,),
}
_DECIDED = (Verdict.PASS, Verdict.FAIL)
#: The origin of an availability that was pooled from other entries.
POOLED = "all comparisons"


def row_of(check: Check) -> Row | None:
    for number, criteria in _LIMITS.items():
        if any(limit.gave(check) for limit in criteria):
            return ROWS[number - 1]
    return ROWS[found - 1] if (found := field_row(check)) else None


@dataclass(frozen=True)
class Entry:
    """A check, the monitor that it is of, and the run or evaluation that gave it."""

    origin: str
    monitor: str
    check: Check
    #: Of the field data behind it. They tell whether two entries are of the same comparison.
    dates: frozenset[str] = frozenset()
    #: On which a zero check was made.
    date: str = ""
    #: Those of the evaluation that gave it.
    comparisons: tuple[Comparison, ...] = ()

    @property
    def fraction(self) -> object:
        """Only an evaluation has one."""
        return self.check.details.get("fraction")


@dataclass(frozen=True)
class Standing:
    """`entries` are all attempts at the row, oldest first."""

    row: Row
    entries: Sequence[Entry]
    counted: Sequence[Entry]
    #: The monitors without any result.
    lacking: Sequence[str]
    verdict: Verdict
    #: The comparisons whose hours are in a counted availability.
    parts: Sequence[Entry] = ()
    #: What of the field test its results do not cover.
    uncovered: Sequence[str] = ()

    def counts(self, entry: Entry) -> bool:
        return entry in self.counted or entry in self.parts


def standing(row: Row, entries: Sequence[Entry], monitors: Collection[str]) -> Standing:
    """Two monitors must each meet the criterion (7.1). `entries` are oldest first."""
    own = [entry for entry in entries if row_of(entry.check) is row]
    parts: list[Entry] = []
    by_monitor, uncovered = {}, dict[str, list[str]]()
    for monitor in monitors:
        if row.number == 15:
            comparisons = _comparisons(row, [e for e in entries if e.monitor == monitor])
            by_monitor[monitor] = _pooled(monitor, comparisons)
            own += by_monitor[monitor]
            parts += comparisons
        else:
            by_monitor[monitor] = _counted(row, [e for e in own if e.monitor == monitor])
        results = [entry for entry in parts or by_monitor[monitor] if entry.monitor == monitor]
        for text in dict.fromkeys(filter(None, _uncovered(row, monitor, results, entries))):
            uncovered.setdefault(text, []).append(monitor)
    counted = [entry for found in by_monitor.values() for entry in found]
    lacking = [monitor for monitor, found in by_monitor.items() if not found]
    verdicts = [entry.check.verdict for entry in counted]
    if lacking or uncovered or len(monitors) < 2:
        verdicts.append(Verdict.INCOMPLETE)
    told = [f"{' and '.join(names)}: {text}" for text, names in uncovered.items()]
    return Standing(row, own, counted, lacking, overall(verdicts), parts, told)


def _uncovered(
    row: Row, monitor: str, results: Sequence[Entry], entries: Sequence[Entry]
) -> Iterator[str]:
    """What a monitor's results lack of the latest evaluation of each fraction."""
    latest = {e.fraction: e.comparisons for e in entries if e.fraction and e.monitor == monitor}
    decided = [entry for entry in results if entry.check.verdict in _DECIDED]
    for fraction, comparisons in (latest or {None: ()}).items() if results else ():
        if row.number == 12:
            checks = [ZeroCheck(entry.date, entry.dates) for entry in decided if entry.date]
            yield coverage.zero_checks_lacking(checks, comparisons)
        elif row.number == 15:
            logged = [entry.dates for entry in results if not entry.fraction]
            filed = [day for e in results if fraction and e.fraction == fraction for day in e.dates]
            yield coverage.hours_lacking(logged, filed, comparisons)
        elif row.number == 18 and decided:
            yield coverage.period_lacking([entry.dates for entry in decided], comparisons)


def _counted(row: Row, entries: Sequence[Entry]) -> list[Entry]:
    """At each test point, the latest attempt with a verdict.

    A point that never had one stays open, until a later attempt at the row is complete. A pass
    settles nothing if the same attempt also has an invalid result at its point.
    """
    attempts: dict[str, list[Entry]] = {}
    for entry in entries:
        attempts.setdefault(entry.origin, []).append(entry)
    decided: list[Entry] = []
    undecided: list[Entry] = []
    doubtful: list[Entry] = []
    for attempt in attempts.values():
        spoilt = {e.check.quantity for e in attempt if e.check.verdict is Verdict.INVALID}
        passes = (entry for entry in attempt if entry.check.verdict is Verdict.PASS)
        doubtful += [entry for entry in passes if entry.check.quantity in spoilt]
        fresh = [e for e in attempt if e.check.verdict in _DECIDED and e not in doubtful]
        if row.means == _EQUIVALENCE:  # each evaluation takes in all data of its fraction anew
            decided = [entry for entry in decided if entry.fraction != attempt[0].fraction]
        elif not row.accumulates:
            points = {entry.check.quantity for entry in fresh}
            decided = [entry for entry in decided if entry.check.quantity not in points]
        decided += fresh
        settled = {entry.check.quantity for entry in decided}
        undecided = [entry for entry in attempt if entry.check.quantity not in settled]
    kept = [entry for entry in doubtful if row.accumulates and entry not in undecided]
    return decided + kept + undecided


def _comparisons(row: Row, entries: Sequence[Entry]) -> list[Entry]:
    """Of all a monitor's entries, the availabilities that make up its field test, each once."""
    own = [entry for entry in entries if row_of(entry.check) is row]
    filed = {entry.fraction: entry for entry in own if entry.fraction}.values()
    latest = {entry.fraction: entry for entry in entries if entry.fraction}.values()

    def is_left_out(run: Entry) -> bool:
        is_older = any(entry.fraction for entry in entries[entries.index(run) :])
        return is_older and not any(run.dates & entry.dates for entry in latest)

    # A completed run always counts, so that leaving out a weak one gains nothing.
    runs = [
        run
        for run in own
        if not run.fraction and not any(_holds(files, run) for files in filed)
        if has_hours(run.check) or not is_left_out(run)
    ]
    return [*runs, *filed]


def _shared(files: Entry, run: Entry) -> frozenset[str]:
    """The run's dates whose hours the evaluation took from files."""
    beside = files.check.details.get("beside")
    is_beside = isinstance(beside, list) and run.origin in beside
    return frozenset() if is_beside else run.dates & files.dates


def _holds(files: Entry, run: Entry) -> bool:
    """Whether they span the run, but for its first and last date, which may be no whole days."""
    shared, inner = _shared(files, run), sorted(run.dates)[1:-1]
    return 2 * len(shared) > len(run.dates) and all(min(shared) <= d <= max(shared) for d in inner)


def _pooled(monitor: str, parts: Sequence[Entry]) -> list[Entry]:
    """Two fractions may have been measured in the same hours, so they are never added."""
    runs = [entry for entry in parts if not entry.fraction]
    groups = [[*runs, entry] for entry in parts if entry.fraction] or [runs]
    return [Entry(POOLED, monitor, _sum_of(monitor, group)) for group in groups if group]


def _sum_of(monitor: str, group: Sequence[Entry]) -> Check:
    *others, last = group
    for run in others if last.fraction else ():
        # Adding both would count those hours twice, and taking the files would lose the others.
        if has_hours(run.check) and _shared(last, run) - {min(run.dates), max(run.dates)}:
            cause = f"the files of {last.origin} hold only a part of {run.origin}"
            return AVAILABILITY.missing(monitor, f"{cause}: give all of its days, or --run")
    return pooled(monitor, [(entry.origin, entry.check) for entry in group])
