"""Puts the instruments' stored calibrations into force for a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from sqlalchemy import select

from analysis.calibration.curve import Curve
from analysis.calibration.plausibility import implausible_curve
from analysis.verdicts import EVIDENCE, Verdict
from instruments.quantities.gas import RAW
from instruments.readings import Reading
from procedures.engine.logbook import Kind
from procedures.engine.station import Station
from procedures.gas.curves import CLAUSE, too_far_from_zero
from rig.files.job import Job
from rig.plain import iso
from rig.storage import records, schema
from rig.storage.database import Database
from rig.storage.runs import Run

#: How far a bent curve is trusted beyond its standards, as a share of their range.
_REACH = 0.1
#: NO2 is their difference, so it would be wrong if only one were corrected, or each from its day.
_PARTNER = {"no": "nox", "nox": "no"}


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
    else:
        _withdraw_implausible(station)
    by_role: dict[str, dict[str, Curve]] = {}
    for (role, channel), data in station.progress.calibrations.items():
        if data["curve"]:
            by_role.setdefault(role, {})[channel] = Curve.restore(data["curve"])
    for role, curves in by_role.items():
        station.acquisition.corrections[role] = partial(corrected, curves)


def corrected(curves: Mapping[str, Curve], readings: list[Reading]) -> list[Reading]:
    """The readings, and then the raw ones of those that changed. NO2 becomes NOx less NO."""
    sent = {r.channel: r for r in readings}
    if "nox" not in sent and {"no", "no2"} <= sent.keys():
        sent["nox"] = _combined("nox", sent["no2"], sent["no"], 1)
    new = {name: _on_curve(curves[name], r) for name, r in sent.items() if name in curves}
    if (no := new.get("no")) and (nox := new.get("nox")):
        new["no2"] = _combined("no2", nox, no, -1)
    raw = [r._replace(channel=r.channel + RAW) for r in readings if r.channel in new]
    return [new.get(r.channel, r) for r in readings] + raw


def _combined(channel: str, first: Reading, no: Reading, sign: int) -> Reading:
    value = None if first.value is None or no.value is None else first.value + sign * no.value
    flags = tuple(dict.fromkeys(no.flags + first.flags))
    return first._replace(channel=channel, value=value, flags=flags)


def _on_curve(curve: Curve, raw: Reading) -> Reading:
    """A straight line may be extended. Far beyond its standards, a bent one means nothing."""
    if raw.value is None:
        return raw
    lowest, highest = curve.responses
    beyond = max(lowest - raw.value, raw.value - highest) / (highest - lowest)
    flags = ("beyond its calibration",) if curve.model != "linear" and beyond > _REACH else ()
    return raw._replace(value=curve.value(raw.value), flags=raw.flags + flags)


def _objection(details: Mapping[str, Any]) -> str:
    """Earlier releases stored any curve that fitted."""
    curve = Curve.restore(details["curve"])
    found = implausible_curve(curve) or too_far_from_zero(curve, details["channel"])
    return found and f"it is implausible, since {found}. Calibrate again"


def _withdraw_implausible(station: Station) -> None:
    """From a run that an earlier release began."""
    in_force = {key: data for key, data in station.progress.calibrations.items() if data["curve"]}
    objections = {key: _objection(data) for key, data in in_force.items()}
    for (role, channel), data in in_force.items():
        partner = role, _PARTNER.get(channel, channel)
        if objection := objections[role, channel] or objections.get(partner):
            text = f"{role}.{channel}: the curve of run {data['run']} is NOT applied from here on"
            station.note(Kind.CALIBRATION, f"{text}: {objection}", **{**data, "curve": None})


def _choose(database: Database, run: Run, job: Job, station: Station) -> None:
    """Each channel's latest calibration with a verdict, on this bench, never across simulation.

    One that failed casts doubt on the curve before it. An invalid or incomplete one does not.
    """
    latest = {
        (found.role, found.channel): found
        for found in stored_calibrations(database)
        if (found.bench, found.simulated) == (job.bench.name, run.inputs.simulated)
        and found.verdict in (Verdict.PASS, Verdict.FAIL)
        and found.role in job.roles
    }
    for (role, channel), found in latest.items():
        details, obstacle = dict(found.details), ""
        details.pop(EVIDENCE, None)  # it is of the calibration's own run
        if job.bench.roles[role].is_manual:
            obstacle = "its values are typed in"
        elif details["driver"] != job.bench.roles[role].options.driver:
            obstacle = f"it was made for a {details['driver']}"
        elif details["serial"] != station.progress.serials.get(role, ""):
            obstacle = f"it was made for the serial number '{details['serial']}'"
        elif found.verdict is Verdict.FAIL:
            obstacle = "its calibration failed, which withdraws any earlier curve. Calibrate again"
        elif objection := _objection(details):
            obstacle = objection
        elif details["valid_until"] < station.recorder.stamp().utc:
            obstacle = f"it was valid until {iso(details['valid_until'])}"
        elif channel in _PARTNER and "no2" in job.bench.roles[role].channels:
            partner = latest.get((role, _PARTNER[channel]))
            if (
                partner is None
                or (partner.run, partner.verdict) != (found.run, Verdict.PASS)
                or _objection(partner.details)
            ):
                obstacle = "NO and NOx need passed curves from one run. Calibrate it again"
        text = f"{role}.{channel}: the curve of run {found.run}, {iso(details['made'])}, "
        text += f"is NOT applied: {obstacle}" if obstacle else "is applied"
        if not obstacle and not details["serial"]:
            text += ". No serial number shows that it is still the same instrument"
        details |= {"curve": None} if obstacle else {}
        station.note(Kind.CALIBRATION, text, role=role, run=found.run, **details)
