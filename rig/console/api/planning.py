"""From procedures to a sequence, its plan, a rehearsal, and the queue."""

import time
from typing import Any, Self

from fastapi import APIRouter
from pydantic import Field, model_validator

from instruments.config.source import Source
from rig.console.api.shapes import Body, RunShape, Told
from rig.console.asking import TheDesk, TheRun, Who
from rig.console.desk import Desk
from rig.console.forms import Form, forms
from rig.console.library import Draft, as_draft
from rig.reports.timetable import Timetable
from rig.running import booking
from rig.running.register import review_job
from rig.storage import queue

router = APIRouter(prefix="/api")
_SEQUENCES: Any = ["Sequences"]
_QUEUE: Any = ["Queue"]


class Choice(Body):
    """Either a sequence, or the key of a saved one."""

    sequence: Draft | None = None
    saved: str | None = None
    override: str = Field("", description="A reason to accept an overdue or too coarse instrument.")

    @model_validator(mode="after")
    def _one_of_them(self) -> Self:
        if (self.sequence is None) == (self.saved is None):
            raise ValueError("give either `sequence` or `saved`")
        return self

    def source(self, desk: Desk) -> Source:
        return self.sequence.source() if self.sequence else desk.library.source(self.saved or "")


class Booking(Choice):
    at: str | None = Field(None, description="Not before 18:00, or 2027-01-11 08:30.")
    after: int | None = Field(None, description="Not before this run has ended.")
    every: str | None = Field(None, description="Recur, such as '0 18 * * Fri'.")


class Saving(Body):
    sequence: Draft
    replace: bool = False


class Place(Body):
    place: int = Field(ge=1, description="1 is the front.")


@router.get("/procedures", tags=_SEQUENCES)
def list_procedures() -> list[Form]:
    """Every procedure with its parameters, their defaults, units and ranges."""
    return forms()


@router.get("/sequences", tags=_SEQUENCES)
def list_sequences(desk: TheDesk) -> dict[str, dict[str, Any]]:
    """The saved sequences, by key."""
    return {key: as_draft(source) for key, source in desk.library.sources().items()}


@router.post("/sequences", tags=_SEQUENCES)
def save_sequence(body: Saving, desk: TheDesk, who: Who) -> Told:
    """Save it as a file that `airrig run` takes, named after the sequence. 409 if there is one."""
    desk.job(body.sequence.source())
    with desk.actions.recording(who.name, f"save the sequence {body.sequence.key}"):
        return Told(message=f"Saved as {desk.library.save(body.sequence, body.replace)}.")


@router.post("/plans", tags=_SEQUENCES)
def make_plan(body: Booking, desk: TheDesk) -> dict[str, Any]:
    """The same as `airrig plan --json`, with remarks in words. It changes nothing."""
    job = desk.job(body.source(desk), body.override)
    start = max(time.time(), booking.schedule_for(job, body.at, None, None).not_before)
    timetable = Timetable(job, start)
    words = {"conclusion": timetable.conclusion(), "warning": timetable.warning()}
    deviations = review_job(job, start)
    return timetable.document() | words | {"deviations": deviations}


@router.post("/rehearsals", tags=_SEQUENCES)
def rehearse(body: Choice, desk: TheDesk, who: Who) -> Told:
    """Start it on the simulator, at once and as fast as the PC can. No instrument is opened."""
    job = desk.job(body.source(desk), body.override, rehearsal=True)
    with desk.actions.recording(who.name, f"rehearse {job.sequence.name}"):
        number = desk.rehearsals.start(job, who.name)
    return Told(run=number, message=f"Run {number} is the rehearsal.")


@router.get("/queue", tags=_QUEUE, response_model=list[RunShape])
def list_queue(desk: TheDesk) -> Any:
    """Of every bench in the database, the same as `airrig queue list --json`."""
    return [booking.entry_document(entry) for entry in queue.entries(desk.database)]


@router.post("/queue", tags=_QUEUE)
def add_to_queue(body: Booking, desk: TheDesk, who: Who) -> Told:
    """Run it on this console's bench. Without a time it starts as soon as the bench is free."""
    job = desk.job(body.source(desk), body.override)
    schedule = booking.schedule_for(job, body.at, body.after, body.every)
    with desk.actions.recording(who.name, f"queue {job.sequence.name} to start {schedule}"):
        run = booking.book(desk.database, job, who.name, schedule)
    warnings = [f"Warning: {text.rstrip('.')}." for text in job.sequence.shortfalls]
    told = " ".join([f"Run {run.id} is queued to start {schedule}.", *warnings])
    return Told(run=run.id, message=told)


@router.patch("/queue/{number}", tags=_QUEUE)
def move_in_queue(run: TheRun, body: Place, desk: TheDesk, who: Who) -> Told:
    """Move a run to another place."""
    with desk.actions.recording(who.name, f"move run {run.id} to place {body.place}"):
        queue.move(desk.database, run.id, body.place)
    return Told(run=run.id, message=f"Run {run.id} is moved.")


@router.delete("/queue/{number}", tags=_QUEUE)
def cancel_in_queue(run: TheRun, desk: TheDesk, who: Who) -> Told:
    """Take a run off the queue. A recurring one recurs no more."""
    with desk.actions.recording(who.name, f"cancel run {run.id}"):
        booking.cancel(desk.database, run.id, who.name)
    return Told(run=run.id, message=f"Run {run.id} is cancelled.")
