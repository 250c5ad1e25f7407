"""Uploading a file, seeing how it is read, and evaluating it."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse
from pydantic import AfterValidator, BaseModel, Field

from instruments.errors import unknown
from rig.console.api.shapes import Body
from rig.console.asking import TheDesk, Who
from rig.console.evaluating import Evaluated, Task, evaluate
from rig.console.guard import UPLOADS
from rig.console.kinds import KINDS, Kind
from rig.plain import plain

router = APIRouter(tags=["Evaluating files"])

_RAW = {"requestBody": {"content": {"application/octet-stream": {"schema": {"type": "string"}}}}}
#: A report is shown only in a frame that runs no script and has no rights of the console's.
_FRAMED = {
    "Content-Security-Policy": "sandbox; default-src 'none'; style-src 'unsafe-inline'; "
    "img-src data:; frame-ancestors 'self'",
    "X-Frame-Options": "SAMEORIGIN",
}


def _known(kind: str) -> str:
    if kind not in KINDS:
        raise ValueError(unknown("kind", kind, KINDS).rstrip("."))
    return kind


Word = Annotated[str, Field(max_length=300)]
Words = Annotated[list[Word], Field(max_length=50)]


class Uploaded(BaseModel):
    file: str
    name: str


class Reading(Body):
    kind: Annotated[str, AfterValidator(_known)]
    read: Words = Field([], description="As `--read`, such as `column.x=#2` or `decimal=comma`.")


class Evaluation(Reading):
    files: Words = Field(min_length=1, description="As the uploads were answered.")
    options: dict[str, Word | bool | Words] = Field({}, description="See GET /api/evaluations.")
    report: Literal["html", "pdf", "xlsx"] = "html"


@router.post(UPLOADS, openapi_extra=_RAW)
async def upload(name: str, request: Request, desk: TheDesk, who: Who) -> Uploaded:
    """The body is the file itself, of at most 50 MB. `name` only labels it."""
    token = await run_in_threadpool(desk.uploads.add, name, await request.body())
    kept = desk.uploads.path(token).name
    await run_in_threadpool(desk.actions.note, who.name, f"upload {kept}")
    return Uploaded(file=token, name=kept)


@router.post(UPLOADS + "/{file}/preview")
def preview_file(file: str, body: Reading, desk: TheDesk) -> dict[str, Any]:
    """How it is read: its first rows, its columns, and those that are still `lacking`."""
    from rig.tables.preview import preview

    found = plain(preview(desk.uploads.path(file), KINDS[body.kind].needed, body.read, rows=8))
    bare = desk.uploads.without_paths
    texts = {"name": bare(found["name"]), "problem": found["problem"] and bare(found["problem"])}
    return dict(found | texts | {"notes": list(map(bare, found["notes"]))})


@router.get("/api/evaluations")
def list_kinds() -> dict[str, Kind]:
    """The kinds of evaluation, with their columns and options."""
    return KINDS


@router.post("/api/evaluations")
def evaluate_files(body: Evaluation, desk: TheDesk, who: Who) -> Evaluated:
    """The same as `airrig evaluate KIND --json --report`."""
    names = ", ".join(desk.uploads.path(file).name for file in body.files)
    task = Task(body.kind, body.files, body.options, body.read, body.report)
    with desk.actions.recording(who.name, f"evaluate {names} as {body.kind}"):
        return evaluate(task, desk.uploads, desk.database)


@router.get("/api/evaluations/{report}", response_class=FileResponse)
def download_evaluation(report: str, desk: TheDesk) -> Any:
    """The report of an evaluation."""
    path = desk.uploads.path(report)
    how = "inline" if path.suffix == ".html" else "attachment"
    return FileResponse(path, headers=_FRAMED, filename=path.name, content_disposition_type=how)
