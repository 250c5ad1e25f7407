"""What the other tests of a run show of a premise that lasts from test to test."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from analysis.evidence import State
from procedures.engine.progress import Progress
from procedures.evidence.premise import Finding, Premise, unchecked
from procedures.record import Record


def from_other_tests(
    records: Sequence[Callable[[], Record]], progress: Progress, test: int, premise: Premise
) -> Finding | None:
    """By the nearest test on either side that has checked it. `records` are those of all tests.

    What was true before this test may have changed since, so only a later test can show it. A
    later test in which it had to be mended shows that it was wrong until then, and one in which
    anything else was mended shows nothing.
    """

    repaired = {number for number, _ in progress.mended}

    def nearest(numbers: Iterable[int]) -> Finding | None:
        for number in numbers:
            record = records[number - 1]()
            for same in (p for p in record.premises if p.what == premise.what):
                found = record.own_finding(same)
                if number > test and (cause := progress.mended.get((number, premise.what))):
                    found = Finding(State.CONTRADICTED, cause)
                elif number > test and found.state is not State.CONTRADICTED and number in repaired:
                    return None
                if found.state is not State.UNCHECKED:
                    return replace(found, by=f"in test {number}, {found.by}", since=None)
        return None

    begun = sorted(number for number in progress.tests_started if number <= len(records))
    before = nearest(number for number in reversed(begun) if number < test)
    after = nearest(number for number in begun if number > test)
    for found in (before, after):
        if found and found.state is State.CONTRADICTED:
            return found
    return after or (before and unchecked(f"not since it was shown {before.by}"))
