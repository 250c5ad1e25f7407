"""The report of a type test, in the order of EN 16450, Annex D."""

from collections.abc import Iterator
from dataclasses import replace

from analysis.en16450.table1 import POOLED, Standing
from analysis.equivalence.suitability import DATA
from analysis.verdicts import Verdict
from rig.files.details import Details
from rig.reports import evidence, provenance
from rig.reports.authored import completed, wanted, wanted_rows
from rig.reports.equipment import equipment_table
from rig.reports.export import events_sheet, readings_sheet
from rig.reports.model import Block, Heading, Missing, Report, Section, Table, Text
from rig.reports.sheets import document_sheets, result_sheets
from rig.reports.type_test import overview
from rig.reports.type_test.laboratory import laboratory_section
from rig.reports.type_test.methods import METHODS
from rig.reports.verdicts import DECISION_RULE
from rig.reports.wording import checks_table, when
from rig.running.stored import StoredRun
from rig.running.type_test import TypeTest, checks_of, serials_of
from rig.storage.imports import Evaluation
from rig.storage.verifying import verify_imports

_FIELD_METHODS = {
    12: "Each monitor samples zero air for at least 24 h at the site, and the mean is judged.",
    14: "Daily means are formed from the logged values. A day needs 75 % of them.",
    15: "The time with valid data and that of planned checks, as a share of the whole.",
    16: "From the differences between the two monitors' daily values.",
    17: "From the orthogonal regression on the reference method, for each monitor and data set.",
    18: "The shortest period that a monitor ran without intervention, at most the maker's.",
    19: "Whether the monitor checks itself and reports its status.",
    20: "Each accessible sensor is compared with a transfer standard.",
}


def type_test_report(type_test: TypeTest, details: Details | None = None) -> Report:
    runs, evaluations = type_test.runs, type_test.evaluations
    in_laboratory = [s for s in type_test.standings if s.row.number not in _FIELD_METHODS]
    sections = [
        Section("Summary", _summary(type_test)),
        *descriptive_sections(type_test),
        Section(
            "Reference method of measurement",
            [Table("", (), wanted_rows("reference_method")), *_between_samplers(type_test)],
        ),
        Section(
            "Laboratory results: every attempt",
            [overview.attempts_table(s) for s in in_laboratory if s.entries] or [Text("None yet.")],
        ),
        *(
            laboratory_section(stored, test, f"{test.title}, run {stored.run.id}")
            for stored in runs
            for test in stored.job.sequence.tests
            if test.procedure.KEY in METHODS and test.number in stored.progress.tests_started
        ),
        *(
            _field_section(type_test, s)
            for s in type_test.standings
            if s.row.number in _FIELD_METHODS
        ),
        Section(
            "Annex A: values measured and computed",
            [Text("This report written as .xlsx holds every reading and computed value.")],
        ),
        *(Section(f"Annex A: record of run {s.run.id}", provenance.record_blocks(s)) for s in runs),
        *(Section(f"Annex A: evaluation {e.id}", list(_evaluation(e))) for e in evaluations),
        Section("Annex B: operating instructions", [wanted("manual")]),
    ]
    results = [(f"run {s.run.id}", result.check) for s in runs for result in s.results]
    results += [(f"evaluation {e.id}", check) for e in evaluations for check in checks_of(e)]
    sheets = result_sheets(results, type_test.simulated)
    for stored in runs:
        sheets.append(events_sheet(stored.events, f"events of run {stored.run.id}"))
        sheets.append(
            readings_sheet(stored.database, stored.run, f"readings of run {stored.run.id}")
        )
    for e in evaluations:
        own = document_sheets(e.document)
        sheets += (replace(sheet, name=f"evaluation {e.id} {sheet.name}") for sheet in own)
    title = f"Type test by EN 16450: {' and '.join(type_test.monitors)}"
    reference = "The digests of its runs and evaluations are in Annex A"
    return completed(
        Report(title, sections, type_test.simulated, reference, sheets=sheets), details
    )


def _summary(type_test: TypeTest) -> list[Block]:
    passed = sum(found.verdict is Verdict.PASS for found in type_test.standings)
    rows = [
        ("Verdict", type_test.verdict),
        ("Rows of Table 1 passed", f"{passed} of {len(type_test.standings)}"),
    ]
    if type_test.left_out:
        rows.append(("Left out", "; ".join(type_test.left_out)))
    findings = verify_imports(type_test.runs[0].database).findings if type_test.evaluations else []
    open_rows = overview.to_do(type_test)
    return [
        *(warning for stored in type_test.runs for warning in provenance.integrity(stored)),
        *(Text(f"THE IMPORTED RECORD DOES NOT VERIFY: {finding}.") for finding in findings),
        Table("", (), rows),
        *evidence.statement(overview.counted_of_runs(type_test)),
        overview.table_1(type_test),
        *evidence.contradictions(overview.counted_of_runs(type_test), "From"),
        Text(DECISION_RULE),
        *provenance.deviations(type_test.runs),
        *([open_rows] if open_rows.rows else []),
    ]


def descriptive_sections(type_test: TypeTest) -> list[Section]:
    """Items a to e. The report of a single laboratory run has them too."""
    general = wanted_rows(
        *("summary", "proposal", "designation", "component", "manufacturer", "application"),
        *("measuring_range", "firmware", "restrictions", "notes"),
    )
    tested = ", ".join(str(s.row.number) for s in type_test.standings if s.entries) or "none"
    objective = ("Objective", f"To test against EN 16450:2017, Table 1. Rows tested: {tested}.")
    steps = [
        (s.run.id, test.title, when(attempts[0].start.utc))
        for s in type_test.runs
        for test in s.job.sequence.tests
        if (attempts := [a for a in s.progress.attempts if a.test == test.number])
    ]
    programme: list[Block] = [
        Table("Tests carried out", ("Run", "Test", "Begun"), steps),
        Table(
            "Field tests and particularities",
            (),
            wanted_rows("sites", "quality", "particularities"),
        ),
        *(provenance.deviations(type_test.runs) or [Text("No deviation was recorded.")]),
    ]
    description: list[Block] = [
        *_monitors(type_test),
        Table("", (), wanted_rows("principle", "set_up", "parameters")),
        wanted("illustration"),
    ]
    return [
        Section("General", [Table("", (), general)]),
        Section("Task definition", [Table("", (), [*wanted_rows("nature"), objective])]),
        Section("Description of the monitors tested", description),
        Section("Test programme", programme),
    ]


def _monitors(type_test: TypeTest) -> Iterator[Block]:
    """Each distinct identity, so that a change of firmware between runs shows."""
    rows: dict[tuple[object, ...], list[str]] = {}
    for stored in type_test.runs:
        for row in equipment_table(stored, serials_of(stored)).rows:
            role = str(row[0])
            serial = serials_of(stored).get(role) or Missing(f"the serial number of {role}")
            rows.setdefault((role, row[1], serial), []).append(str(stored.run.id))
    header = ("Role", "Instrument", "Serial number", "Runs")
    yield Table("", header, [(*row, ", ".join(runs)) for row, runs in rows.items()])


def _between_samplers(type_test: TypeTest) -> list[Block]:
    return [
        checks_table(checks, f"The field data and the reference samplers of evaluation {e.id}")
        for e in type_test.evaluations
        if (checks := [check for check in checks_of(e) if check.device == DATA])
    ] or [Missing("the between-sampler uncertainty, which the field evaluation gives")]


def _field_section(type_test: TypeTest, found: Standing) -> Section:
    row, origins = found.row, {entry.origin for entry in found.entries} - {POOLED}
    title = f"{row.characteristic} ({row.clause})"
    criterion = Text(f"Table 1, row {row.number}. {row.characteristic}: {row.criterion}.")
    if not found.entries:
        return Section(title, [criterion, Text(f"Not tested yet. It comes from {row.means}.")])
    runs = [stored for stored in type_test.runs if f"run {stored.run.id}" in origins]
    return Section(
        title,
        [
            Heading("Criterion"),
            criterion,
            Heading("Equipment"),
            Text(f"That of {', '.join(sorted(origins))} in Annex A."),
            *(_references(stored) for stored in runs if row.number == 20),
            Heading("Method and evaluation"),
            Text(_FIELD_METHODS[row.number]),
            Heading("Uncertainty"),
            Text(_field_uncertainty(found)),
            Heading("Results"),
            overview.attempts_table(found),
            *evidence.of_test(overview.of_runs(found), "From"),
        ],
    )


def _references(stored: StoredRun) -> Table:
    roles = [role for role in stored.job.roles if stored.job.bench.roles[role].options.certificate]
    return equipment_table(stored, roles, f"Transfer standards of run {stored.run.id}")


def _field_uncertainty(found: Standing) -> str:
    if any(entry.check.uncertainty is not None for entry in found.entries):
        return "U stands beside each result."
    if found.row.number in (16, 17):
        return "The result is itself an uncertainty. Annex A gives the figures behind it."
    return "None was estimated for this result."


def _evaluation(evaluation: Evaluation) -> Iterator[Block]:
    rows = [
        (
            "Made",
            f"{when(evaluation.created)} by {evaluation.operator}, airrig {evaluation.version}",
        ),
        ("Command", evaluation.command),
        (
            "Monitors",
            ", ".join(f"{name} is {serial}" for name, serial in evaluation.serials.items()),
        ),
        *((f"SHA-256 of {file['name']}", file["sha256"]) for file in evaluation.files),
        ("Digest (SHA-256)", evaluation.digest),
    ]
    yield Table("", (), rows)
    yield from (Table(**table) for table in evaluation.tables)
