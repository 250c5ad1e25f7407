"""How every evaluation ends."""

from pathlib import Path
from typing import NoReturn

from rig.cli import output
from rig.evaluations.outcome import Outcome
from rig.reports.write import write_report


def deliver(outcome: Outcome, as_json: bool, report: Path | None) -> NoReturn:
    for note in outcome.notes:
        output.tell(note)
    if report:
        write_report(outcome.report(), report)
        output.tell(f"wrote {report}")
    if as_json:
        output.print_json(outcome.document)
    else:
        output.show(outcome.summary)
    output.exit_with(outcome.verdict)
