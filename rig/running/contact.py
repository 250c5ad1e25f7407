"""First contact: identify and read instruments, and change nothing."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, replace

from instruments.bench import Bench
from instruments.capabilities import Monitor
from instruments.config.units import amount
from instruments.diagnosis import diagnose, flag_advice
from instruments.errors import InputError, InstrumentError, SwappedError
from instruments.gas.capabilities import GasAnalyser
from instruments.readings import SWITCH, Identity, Reading
from procedures.engine.progress import Progress
from rig.files.job import Job
from rig.reports.model import Table
from rig.running.stage import Stage


class NotReady(InputError):
    """An instrument does not answer, or is not the one that the run began with."""

    def __init__(self, message: str, swapped: bool) -> None:
        super().__init__(message)
        self.swapped = swapped


@dataclass(frozen=True)
class Contact:
    role: str
    identity: Identity | None = None
    readings: Sequence[Reading] = ()
    error: InstrumentError | None = None
    #: What to try about the error, or about flags on the readings.
    advice: str = ""

    def document(self) -> dict[str, object]:
        readings = [reading._asdict() for reading in self.readings]
        return {**vars(self), "readings": readings, "error": self.error and str(self.error)}


def contacts_table(contacts: Iterable[Contact], caption: str) -> Table:
    rows = [
        (
            found.role,
            ", ".join(filter(None, astuple(found.identity))) if found.identity else "NO ANSWER",
            "FAILED" if found.error else "\n".join(map(_worded, found.readings)),
        )
        for found in contacts
    ]
    return Table(caption, ("Role", "Instrument", "Reads"), rows)


def _worded(reading: Reading) -> str:
    channel, value, unit, flags, _ = reading
    if value is None:
        return f"{channel}: no value"
    shown = ("on" if value else "off") if unit == SWITCH else amount(value, unit)
    return f"{channel}: {shown}" + (f" (flagged: {', '.join(flags)})" if flags else "")


def contact(bench: Bench, roles: Iterable[str], read: bool = False) -> list[Contact]:
    contacts = []
    for name in roles:
        role = bench.roles[name]
        try:
            identity = role.identify()
            # Measuring an assembly would regulate its parts.
            readings = role.measure() if read and not role.spec.parts else []
            flagged = [found for found in readings if found.flags and found.value is not None]
            advice = flag_advice(role.spec, flagged) if flagged else ""
            contacts.append(Contact(name, identity, readings, advice=advice))
        except InstrumentError as error:
            advice = diagnose(role.spec, error, role.trace.last if role.trace else None)
            contacts.append(Contact(name, role.identity, error=error, advice=advice))
    return contacts


def identify(job: Job, stage: Stage, progress: Progress | None = None) -> None:
    """Raise NotReady unless the run may begin, or go on from `progress`."""
    needed = _needed_to_go_on(job, progress) if progress and progress.serials else job.roles
    errors = [
        found.error
        for found in contact(stage.bench, job.roles)
        if found.error and (isinstance(found.error, SwappedError) or found.role in needed)
    ]
    if errors:
        swapped = any(isinstance(error, SwappedError) for error in errors)
        mend = "Put the right instrument back" if swapped else "Check power, cable and address"
        lines = [*(f"{error}." for error in errors), f"{mend}. `airrig check` tries them all."]
        raise NotReady("\n".join(lines), swapped)


def _needed_to_go_on(job: Job, progress: Progress) -> list[str]:
    """The present test's equipment, but not the devices under test, which may be without power.

    A rehearsal needs nothing, since its time passes, and a fault ends, only while it runs.
    """
    left = [test for test in job.sequence.tests if test.number not in progress.tests_ended]
    if job.scenario or not left:
        return []
    present = replace(job, sequence=replace(job.sequence, tests=(left[0],)))
    specs = (job.bench.roles[name] for name in present.roles)
    return [s.name for s in specs if not (s.provides(Monitor) or s.provides(GasAnalyser))]
