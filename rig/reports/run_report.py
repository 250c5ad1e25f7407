"""The report of one run."""

from procedures.engine.logbook import Kind
from rig.reports.export import readings_sheet
from rig.reports.field import of_run as field
from rig.reports.gas import of_run as gas
from rig.reports.model import Block, Listing, Report, Section, Table, Text
from rig.reports.sampler import of_run as sampler
from rig.reports.timelines import timeline
from rig.reports.wording import NOTABLE, checks_table, events_table, facts
from rig.running.stored import StoredRun
from rig.storage.database import Database
from rig.storage.runs import Run


def run_report(database: Database, run: Run) -> Report:
    stored = StoredRun(database, run)
    events, results = stored.events, stored.results
    attempts, inputs = stored.progress.attempts, run.inputs
    sections = [Section("Summary", [facts(run), checks_table(r.check for r in results)])]
    for test in stored.job.sequence.tests:
        checks = [result.check for result in results if result.test == test.number]
        figure = timeline(database, run.id, test, [a for a in attempts if a.test == test.number])
        blocks: list[Block] = [checks_table(checks) if checks else Text("Not evaluated.")]
        sections.append(Section(test.title, [*blocks, *filter(None, [figure])]))
    sections += [*field.sections(stored), *gas.sections(stored), *sampler.sections(stored)]
    identities = {e.data["role"]: e.data for e in events if e.kind is Kind.IDENTITY}
    keys = ("role", "model", "serial", "firmware")
    record: list[Block] = [
        Table(
            "Instruments",
            ("Role", "Model", "Serial number", "Firmware"),
            [[identity[key] for key in keys] for identity in identities.values()],
        ),
        events_table([event for event in events if event.kind in NOTABLE], "Course of the run"),
        Listing(f"Bench file: {inputs.bench_file}", inputs.bench_text),
        Listing(f"Sequence file: {inputs.sequence_file}", inputs.sequence_text),
    ]
    if inputs.scenario_text:
        record.append(Listing(f"Scenario: {inputs.scenario_file}", inputs.scenario_text))
    title = f"{inputs.sequence_name}, run {run.id}"
    return Report(
        title,
        [*sections, Section("Record", record)],
        inputs.simulated,
        sheets=[readings_sheet(database, run)],
    )
