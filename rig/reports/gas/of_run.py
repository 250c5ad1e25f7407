"""What a run's report says of gas comparisons and calibrations."""

from typing import Any

from analysis.calibration.curve import Curve
from analysis.verdicts import Check
from procedures.engine.logbook import Kind
from procedures.gas.base import GasTest
from procedures.gas.curves import CLAUSE
from procedures.gas.programme import GasProgramme
from rig.reports.gas import certificate, mixtures
from rig.reports.gas.comparison import comparison_sections
from rig.reports.gas.comparison_tables import consensus_remarks
from rig.reports.model import Section, Table, Text
from rig.reports.wording import when
from rig.running.stored import StoredRun


def sections(stored: StoredRun) -> list[Section]:
    """None if the run has no such test, and used no calibration."""
    found = []
    if applied := [Text(f"{e.text}.") for e in stored.events if e.kind is Kind.CALIBRATION]:
        found.append(Section("Stored calibrations", applied))
    for test in stored.job.sequence.tests:
        procedure = test.procedure
        if isinstance(procedure, GasTest) and (tables := mixtures.tables(procedure)):
            found.append(Section(f"Mixtures of test {test.number}", tables))
        if isinstance(procedure, GasProgramme):
            record = stored.record(test)
            if (comparison := procedure.comparison(record)).levels:
                remarks = [*procedure.doubts(record), *consensus_remarks(comparison)]
                found += comparison_sections(comparison, remarks)
    checks = (result.check for result in stored.results)
    return found + [_certificate(c) for c in checks if c.clause == CLAUSE and "curve" in c.details]


def _certificate(check: Check) -> Section:
    details: dict[str, Any] = dict(check.details)
    facts = [
        ("Instrument", check.device),
        ("Serial number", details["serial"] or None),
        ("Calibrated", when(details["made"])),
        ("Valid until", when(details["valid_until"])),
        ("Verdict", check.verdict),
    ]
    unit = details["unit"]
    blocks = certificate.blocks(Curve.restore(details["curve"]), (), unit, unit)
    title = f"Calibration certificate: {check.device}.{details['channel']}"
    return Section(title, [Table("Calibration", (), facts), *blocks])
