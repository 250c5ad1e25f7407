"""What a run's report says of EN 13205-2."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.rounding import general
from analysis.verdicts import Check, Verdict
from procedures.en13205.efficiency import EfficiencyTest
from procedures.en13205.sizing import SizerTest
from procedures.record import Record
from rig.files.sequence import Test
from rig.reports.model import Block, Section, Table, Text
from rig.reports.sampler import clause9
from rig.reports.wording import when
from rig.running.stored import StoredRun


def sections(stored: StoredRun) -> list[Section]:
    """The report of clause 9 for each efficiency test. None if the run has no such test."""
    tests = [t for t in stored.job.sequence.tests if isinstance(t.procedure, EfficiencyTest)]
    return [
        replace(section, title=f"Test {test.number}, {section.title}") if tests[1:] else section
        for test in tests
        for section in _of_test(stored, test)
    ]


def _of_test(stored: StoredRun, test: Test) -> list[Section]:
    procedure, record = test.procedure, stored.record(test)
    assert isinstance(procedure, EfficiencyTest)
    assessment = procedure.assess(record)
    if assessment.evaluation is None:
        return [Section("EN 13205-2", [Text(f"No evaluation: {assessment.verdicts[0].reason}.")])]
    times = [a.start.utc for a in stored.progress.attempts if a.test == test.number]
    of_system = {
        other.number
        for other in stored.job.sequence.tests
        if isinstance(other.procedure, SizerTest)
        and not isinstance(other.procedure, EfficiencyTest)
    }
    kept = [result.check for result in stored.results if result.test == test.number]
    requirements = _unless_invalid(assessment.requirements, kept)
    account = clause9.Account(
        procedure.sampler,
        assessment.evaluation,
        [*requirements, *(r.check for r in stored.results if r.test in of_system)],
        _unless_invalid(assessment.verdicts, kept),
        assessment.findings.facts,
        f"{when(min(times))} to {when(max(times))}",
        _order(procedure, record),
    )
    return clause9.sections(account)


def _unless_invalid(computed: Sequence[Check], stored: Sequence[Check]) -> list[Check]:
    """What is on record as invalid stays so, whatever a new computation makes of it."""
    invalid = {(c.device, c.quantity): c for c in stored if c.verdict is Verdict.INVALID}
    return [invalid.get((check.device, check.quantity), check) for check in computed]


def _order(procedure: EfficiencyTest, record: Record) -> list[Block]:
    rows = [
        (
            number,
            when(attempt.start.utc) if (attempt := record.attempt(run.name)) else "not made",
            run.subject,
            general(run.flow, 4),
            general(run.wind),
        )
        for number, run in enumerate(procedure.runs(), 1)
    ]
    header = ("Run", "Started", "Tested", "Flow in l/min", "Wind in m/s")
    return [Table(f"The order of the runs, drawn with the seed {procedure.seed}", header, rows)]
