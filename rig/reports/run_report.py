"""The report of one run."""

from rig import __version__
from rig.files.details import Details
from rig.files.sequence import Test
from rig.reports import evidence, provenance
from rig.reports.authored import completed
from rig.reports.equipment import equipment_table
from rig.reports.export import events_sheet, readings_sheet
from rig.reports.field import of_run as field
from rig.reports.gas import of_run as gas
from rig.reports.model import Block, Report, Section, Table, Text
from rig.reports.sampler import of_run as sampler
from rig.reports.sheets import result_sheets
from rig.reports.timelines import timeline_of
from rig.reports.type_test import overview
from rig.reports.type_test.annex_d import descriptive_sections
from rig.reports.type_test.laboratory import laboratory_section
from rig.reports.type_test.methods import METHODS
from rig.reports.verdicts import budget_table, first_page, margins_figure
from rig.reports.wording import results_table, when
from rig.running.stored import StoredRun
from rig.running.type_test import TypeTest
from rig.storage.database import Database
from rig.storage.runs import Run


def run_report(database: Database, run: Run, details: Details | None = None) -> Report:
    stored, inputs = StoredRun(database, run), run.inputs
    sections = [
        Section("Summary", _summary(stored)),
        *_of_type_test(stored),
        *field.sections(stored),
        *gas.sections(stored),
        *sampler.sections(stored),
        *(_test_section(stored, test) for test in stored.job.sequence.tests),
        Section("Record", provenance.record_blocks(stored)),
    ]
    results = [(f"test {result.test}", result.check) for result in stored.results]
    sheets = [
        *result_sheets(results, inputs.simulated),
        events_sheet(stored.events),
        readings_sheet(database, run),
    ]
    title = f"{inputs.sequence_name}, run {run.id}"
    reference = f"Digest {run.digest}" if run.digest else "Nothing is recorded yet"
    return completed(Report(title, sections, inputs.simulated, reference, sheets=sheets), details)


def _summary(stored: StoredRun) -> list[Block]:
    run = stored.run
    rows = [
        ("Verdict", run.verdict),
        ("Status", f"{run.status}: {run.reason}" if run.reason else run.status),
        (
            "Begun",
            run.started and f"{when(run.started)} by {run.operator}, {run.inputs.shown_bench}",
        ),
        ("Signed off", provenance.sign_off(stored)),
    ]
    if run.version != __version__:
        anew = "Its verdicts are as stored. Curves, scores and daily means are computed anew"
        rows.append(("Software", f"recorded by airrig {run.version}. {anew} by {__version__}."))
    checks = [evidence.without_causes(result.check) for result in stored.results]
    verdicts, *rule = first_page(checks)
    return [
        *provenance.integrity(stored),
        Table("", (), rows),
        *evidence.statement(evidence.numbered(stored.results)),
        verdicts,
        *evidence.contradictions(evidence.numbered(stored.results)),
        *rule,
        *provenance.deviations([stored]),
    ]


def _of_type_test(stored: StoredRun) -> list[Section]:
    """Annex D's opening, if the run has a laboratory test of EN 16450."""
    if not any(test.procedure.KEY in METHODS for test in stored.job.sequence.tests):
        return []
    alone = TypeTest.of_run(stored)
    wider = Text(
        f"From this run alone. 'airrig type-test {stored.run.id}' gathers the other runs and the "
        "field evaluation of the same monitors."
    )
    table = Section("Standing against Table 1", [wider, overview.table_1(alone)])
    return [table, *descriptive_sections(alone)]


def _test_section(stored: StoredRun, test: Test) -> Section:
    title = f"Test {test.number}: {test.title}"
    if test.procedure.KEY in METHODS:
        return laboratory_section(stored, test, title)
    checks = [result.check for result in stored.results if result.test == test.number]
    blocks: list[Block] = [
        results_table(stored.results, test.number) if checks else Text("Not evaluated."),
        *evidence.of_test(evidence.numbered(stored.results, test.number)),
        *budget_table(checks),
        *margins_figure(checks),
        equipment_table(stored, (need.role for need in test.procedure.needs()), "Equipment"),
        *timeline_of(stored, test),
    ]
    return Section(title, blocks)
