"""Puts the instruments' stored calibrations into force for a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from sqlalchemy import select

from analysis.calibration.curve import Curve
from analysis.verdicts import Verdict
from instruments.quantities.gas import RAW
from instruments.readings import Reading
from procedures.engine.logbook import Kind
from procedures.engine.station import Station
from procedures.gas.curves import CLAUSE
from procedures.gas.steps import CheckCylinders
from rig.files.job import Job
from rig.plain import iso
from rig.storage import records, schema
from rig.storage.database import Database
from rig.storage.runs import Run

#: How far a bent curve is trusted beyond its standards, as a share of their range.
_REACH = 0.1


@dataclass(frozen=True)
class Calibration:
    """`details` are those of its check: the curve, its channel, its dates and the serial number."""

    run: int
    bench: str
    simulated: bool
    role: str
    verdict: Verdict
    details: Mapping[str, Any]

    @property
    def channel(self) -> str:
        return str(self.details["channel"])

    @property
    def curve(self) -> Curve:
        return Curve.restore(self.details["curve"])


def stored_calibrations(database: Database) -> list[Calibration]:
    """Oldest first, whatever their verdict."""
    result, run = schema.results.c, schema.runs.c
    columns: Any = (run.id, run.bench_name, run.simulated, result.device, result.verdict)
    calibrating = result.run_id.in_(select(result.run_id).where(result.clause == CLAUSE))
    query = select(*columns, result.details).join_from(schema.results, schema.runs)
    query = query.where(result.clause == CLAUSE, records.is_latest_result(calibrating))
    with database.reading() as connection:
        rows = connection.execute(query.order_by(run.id, result.test, result.position)).all()
    return [
        Calibration(r.id, r.bench_name, r.simulated, r.device, Verdict(r.verdict), r.details)
        for r in rows
        if "curve" in r.details
    ]


def apply_calibrations(database: Database, run: Run, job: Job, station: Station) -> None:
    """Called when a run starts or resumes, once its instruments are identified.

    A run keeps the curves that it began with, whatever has been calibrated since.
    """
    if not station.progress.attempts:
        _choose(database, run, job, station)
    by_role: dict[str, dict[str, Curve]] = {}
    for (role, channel), data in station.progress.calibrations.items():
        if data["curve"]:
            by_role.setdefault(role, {})[channel] = Curve.restore(data["curve"])
    for role, curves in by_role.items():
        station.acquisition.corrections[role] = partial(corrected, curves)


def corrected(curves: Mapping[str, Curve], readings: list[Reading]) -> list[Reading]:
    """The readings, and then the raw ones of those that changed. NO2 becomes NOx less NO."""
    new = {r.channel: _on_curve(curves[r.channel], r) for r in readings if r.channel in curves}
    if (no := new.get("no")) and (nox := new.get("nox")):
        value = None if no.value is None or nox.value is None else nox.value - no.value
        flags = tuple(dict.fromkeys(no.flags + nox.flags))
        new["no2"] = nox._replace(channel="no2", value=value, flags=flags)
    raw = [r._replace(channel=r.channel + RAW) for r in readings if r.channel in new]
    return [new.get(r.channel, r) for r in readings] + raw


def _on_curve(curve: Curve, raw: Reading) -> Reading:
    """A straight line may be extended. Far beyond its standards, a bent one means nothing."""
    if raw.value is None:
        return raw
    lowest, highest = curve.responses
    beyond = max(lowest - raw.value, raw.value - highest) / (highest - lowest)
    flags = ("beyond its calibration",) if curve.model != "linear" and beyond > _REACH else ()
    return raw._replace(value=curve.value(raw.value), flags=raw.flags + flags)


def refuse_expired_cylinders(job: Job, utc: float) -> None:
    """For a run that would start at that time."""
    for test in job.sequence.tests:
        steps = test.procedure.steps()
        for step in steps:
            if isinstance(step, CheckCylinders) and (objection := step.objection(utc)):
                source = getattr(test.procedure, "source", "")
                raise job.bench.source.error(("roles", source, "cylinders"), objection)
        utc += sum(step.expected for step in steps if not step.when)


def _choose(database: Database, run: Run, job: Job, station: Station) -> None:
    """The latest passed curve of each channel, from this bench and never across simulation."""
    latest = {
        (found.role, found.channel): found
        for found in stored_calibrations(database)
        if (found.bench, found.simulated) == (job.bench.name, run.inputs.simulated)
        and found.verdict is Verdict.PASS
        and found.role in job.roles
    }
    for (role, channel), found in latest.items():
        details, obstacle = dict(found.details), ""
        if job.bench.roles[role].is_manual:
            obstacle = "its values are typed in"
        elif details["driver"] != job.bench.roles[role].options.driver:
            obstacle = f"it was made for a {details['driver']}"
        elif details["serial"] != station.progress.serials.get(role, ""):
            obstacle = f"it was made for the serial number '{details['serial']}'"
        elif details["valid_until"] < station.recorder.stamp().utc:
            obstacle = f"it was valid until {iso(details['valid_until'])}"
        text = f"{role}.{channel}: the curve of run {found.run}, {iso(details['made'])}, "
        text += f"is NOT applied: {obstacle}" if obstacle else "is applied"
        details |= {"curve": None} if obstacle else {}
        station.note(Kind.CALIBRATION, text, role=role, run=found.run, **details)
