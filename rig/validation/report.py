"""The software validation report."""

from analysis.rounding import significant
from analysis.verdicts import Verdict
from rig.files.details import Details
from rig.plain import iso
from rig.reports.authored import completed
from rig.reports.model import Block, Heading, Report, Section, Table, Text
from rig.reports.wording import when
from rig.validation.cases import Comparison
from rig.validation.suite import Tried, Validation

_SCOPE = (
    "The cases ran on the installation named below. They cover the calculations, the procedures "
    "and the record. The planted cases use simulated instruments: they do not show that a driver "
    "works with a real one, which the laboratory must verify on its own bench."
)


def summary(validation: Validation) -> list[Table]:
    rows = [
        (
            one.case.name,
            f"{sum(c.agrees for c in one.comparisons)} of {len(one.comparisons)}",
            one.verdict,
        )
        for one in validation.tried
    ]
    facts = [("Verdict", validation.verdict), ("Carried out", when(validation.started))]
    facts += [("Cases left out", str(validation.left_out))] * bool(validation.left_out)
    return [Table("", ("Case", "Figures that agree", "Verdict"), rows), Table("", (), facts)]


def document(validation: Validation) -> dict[str, object]:
    return {
        "verdict": validation.verdict,
        "started": iso(validation.started),
        "versions": validation.versions,
        "left_out": validation.left_out,
        "cases": [
            {
                "name": one.case.name,
                "source": one.case.source,
                "verdict": one.verdict,
                "error": one.error or None,
                "comparisons": [vars(c) | {"agrees": c.agrees} for c in one.comparisons],
            }
            for one in validation.tried
        ],
    }


def validation_report(validation: Validation, details: Details | None = None) -> Report:
    versions = Table("", (), list(validation.versions.items()))
    sections = [
        Section("Summary", [*summary(validation)[::-1], Text(_SCOPE)]),
        Section("Installation", [versions]),
        Section("Cases", [block for one in validation.tried for block in _blocks(one)]),
    ]
    return completed(Report("Software validation of airrig", sections), details, ["laboratory"])


def _blocks(tried: Tried) -> list[Block]:
    header = ("Quantity", "Expected", "Obtained", "Tolerance", "Verdict")
    return [
        Heading(tried.case.name),
        Text(f"Source: {tried.case.source}."),
        *([Text(f"It broke off: {tried.error}")] if tried.error else []),
        Table("", header, list(map(_row, tried.comparisons))),
    ]


def _row(c: Comparison) -> tuple[object, ...]:
    obtained = significant(c.obtained, 7) if isinstance(c.obtained, float) else c.obtained
    verdict = Verdict.PASS if c.agrees else Verdict.FAIL
    return c.quantity, c.expected, obtained, c.tolerance, verdict
