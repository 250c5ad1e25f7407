"""Keeping the evaluation of a file in the database, where a type test can find it."""

from collections.abc import Mapping, Sequence

from instruments.errors import InputError, unknown
from rig.evaluations.outcome import Outcome
from rig.reports.of_files import Imported
from rig.storage import imports
from rig.storage.database import Database
from rig.storage.imports import Evaluation


def keep(
    database: Database,
    outcome: Outcome,
    files: Sequence[Imported],
    command: str,
    operator: str,
    serials: Mapping[str, str] | None = None,
) -> Evaluation:
    """`serials` gives the serial number of each device that the outcome's checks name."""
    devices = {check.device for check in outcome.checks}
    if serials and not outcome.checks:
        raise InputError(
            "--serial files an evaluation under a type test. That takes the purpose type-test, "
            "the profile en16450 or mcerts, and the standard's own limit value."
        )
    for name in serials or ():
        if name not in devices:
            raise InputError(f"--serial: {unknown('monitor', name, devices)}")
    return imports.keep(
        database,
        [(file.path.name, file.content) for file in files],
        operator=operator,
        command=command,
        simulated=outcome.report().simulated or any(file.is_synthetic for file in files),
        serials=serials or {},
        checks=outcome.checks,
        tables=outcome.summary,
        document=outcome.document,
    )
