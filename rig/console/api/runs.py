"""Runs: finding, watching, steering, revising and downloading them."""

from datetime import date
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse
from pydantic import Field, StringConstraints

from instruments.errors import InputError
from rig.console import finding
from rig.console.api.downloads import download, report_download
from rig.console.api.shapes import Body, CheckShape, RunShape, RunWithChecks, Told
from rig.console.asking import TheDesk, TheRun, Who
from rig.console.desk import Desk
from rig.console.plots import Plots, plots_of
from rig.console.situation import Situation, situation
from rig.plain import iso, plain
from rig.reports.wording import check_document, run_document
from rig.running import answering, revising
from rig.running.steering import steer, tell_worker
from rig.storage import records
from rig.storage.runs import LIVE

router = APIRouter(prefix="/api/runs", tags=["Runs"])

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=4000)]
_TIME = "ISO 8601. Without an offset, in the bench's time zone."


class Steering(Body):
    command: Literal["pause", "continue", "skip", "skip-test", "stop", "abort", "resume"]


class Answer(Body):
    prompt: int = Field(description="`now.prompt.number`, so that it cannot answer a later one.")
    text: Text = Field(description="ok, yes, no, or a value.")


class Note(Body):
    text: Text


class Exclusion(Body):
    role: Text
    channel: str | None = Field(None, description="Without it, every channel of the role.")
    since: Text = Field(description=_TIME)
    until: Text = Field(description=_TIME)
    reason: Text


def _instant(desk: Desk, text: str) -> float:
    if not text.strip()[:4].isdecimal():
        raise InputError(f"'{text}' is no date and time. Write it like 2027-01-11 08:30.")
    return desk.hours.instant(text, 0.0)


@router.get("", response_model=list[RunShape])
def list_runs(
    desk: TheDesk,
    response: Response,
    q: Annotated[str, Query(description="Words in a device, serial number or name.")] = "",
    standard: str = "",
    since: date | None = None,
    until: date | None = None,
    page: Annotated[int, Query(ge=1)] = 1,
) -> Any:
    """The newest first, 50 a page. The header X-Total-Count has the number of all."""
    found, count = finding.search(desk.database, desk.hours, q, standard, (since, until), page)
    response.headers["X-Total-Count"] = str(count)
    return [run_document(run) for run in found]


@router.get("/{number}", response_model=RunWithChecks)
def show_run(run: TheRun, desk: TheDesk) -> Any:
    """The same as `airrig show --json`."""
    return run_document(run, records.results(desk.database, run.id))


@router.get("/{number}/situation")
def show_situation(run: TheRun, desk: TheDesk) -> Situation:
    """Progress, each instrument's health and latest values, and the interlocks."""
    return situation(desk.database, run)


@router.get("/{number}/forecast", response_model=list[CheckShape] | None)
def show_forecast(run: TheRun, desk: TheDesk) -> Any:
    """The checks of the present test that are heading for a fail. Null if that cannot be told."""
    checks = desk.forecasts.of(desk.database, run) if run.status in LIVE else []
    return None if checks is None else [check_document(check) for check in checks]


@router.get("/{number}/events")
def list_events(run: TheRun, desk: TheDesk) -> list[dict[str, Any]]:
    """Everything that happened, oldest first."""
    events = records.events(desk.database, run.id)
    return [plain(e) | {"stamp": e.stamp._asdict(), "time": iso(e.stamp.utc)} for e in events]


@router.get("/{number}/readings")
def show_readings(
    run: TheRun,
    desk: TheDesk,
    since: Annotated[str | None, Query(description=_TIME)] = None,
    until: Annotated[str | None, Query(description=_TIME)] = None,
    last_s: Annotated[float | None, Query(gt=0, le=1e9, description="Or the last so long.")] = None,
    complete: Annotated[bool, Query(description="Read all, however long it takes.")] = False,
) -> Plots:
    """Thinned for a plot, with set-points, bands and exclusions. The data file has them all."""
    first, last = (_instant(desk, text) if text else None for text in (since, until))
    return plots_of(desk.database, run, run.utc - last_s if last_s else first, last, complete)


@router.get("/{number}/report.{ending}", response_class=FileResponse)
def download_report(run: TheRun, desk: TheDesk, ending: Literal["html", "pdf", "xlsx"]) -> Any:
    """The same as `airrig report`."""
    from rig.files.details import Details
    from rig.reports.run_report import run_report

    report = partial(run_report, desk.database, run, Details.read())
    return report_download(f"run-{run.id}.{ending}", report)


@router.get("/{number}/data.{ending}", response_class=FileResponse)
def download_data(run: TheRun, desk: TheDesk, ending: Literal["csv", "xlsx"]) -> Any:
    """Every reading, the same as `airrig export`."""
    from rig.reports.export import export

    return download(f"run-{run.id}-readings.{ending}", partial(export, desk.database, run))


@router.post("/{number}/commands")
def command_run(run: TheRun, body: Steering, desk: TheDesk, who: Who) -> Told:
    """`stop` makes the bench safe and leaves the run to be resumed; `abort` ends it for good."""
    with desk.actions.recording(who.name, f"{body.command} run {run.id}"):
        if body.command == "resume":
            tell_worker(desk.database, run, True, who.name)
            return Told(run=run.id, message=f"Run {run.id} resumes once the worker is free.")
        told = steer(desk.database, run.id, body.command, who.name)
        return Told(run=run.id, message=told.replace("`airrig safe`", "“Stop and make safe”"))


@router.post("/{number}/answer")
def answer_prompt(run: TheRun, body: Answer, desk: TheDesk, who: Who) -> Told:
    """Answer the prompt that the run is waiting at."""
    with desk.actions.recording(who.name, f"answer run {run.id}: {body.text}"):
        answering.answer(desk.database, run, body.text, who.name, body.prompt)
    return Told(run=run.id, message=f"Answered: {body.text}")


@router.post("/{number}/notes")
def add_note(run: TheRun, body: Note, desk: TheDesk, who: Who) -> Told:
    """Add a note to the run's record."""
    with desk.actions.recording(who.name, f"add a note to run {run.id}"):
        revising.add_note(desk.database, run.id, body.text, who.name)
    return Told(run=run.id, message="The note is added.")


@router.post("/{number}/exclusions")
def exclude_readings(run: TheRun, body: Exclusion, desk: TheDesk, who: Who) -> Told:
    """Leave readings out of the verdicts. They stay stored, and the run is evaluated anew."""
    since, until = _instant(desk, body.since), _instant(desk, body.until)
    what = f"exclude readings of {body.role} from run {run.id}: {body.reason}"
    with desk.actions.recording(who.name, what):
        try:
            revising.exclude(
                desk.database, run.id, body.role, body.channel, since, until, body.reason, who.name
            )
        except InputError as error:  # only the command line's times are UTC
            error.args = (str(error).replace("Times are UTC", f"Times are in {desk.hours.zone}"),)
            raise
    return Told(run=run.id, message="The readings are excluded.")
