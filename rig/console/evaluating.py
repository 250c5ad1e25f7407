"""Evaluating uploads by `airrig evaluate` itself, in a process of its own.

So the result cannot differ from the command line's, and a file that takes minutes or all the
memory cannot hold up the page that has the stop on it.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import rig
from instruments.errors import InputError, unknown
from rig.console.kinds import KINDS
from rig.console.uploads import Uploads
from rig.plain import storable
from rig.storage.database import Database

LONGEST = 600.0
_STATUSES = {0: "nothing failed", 1: "fail", 3: "no verdict"}
_ONE_AT_A_TIME = threading.Lock()
#: On Windows, Typer would expand %VARIABLES%, ~ and wildcards in arguments that it took from the
#: command line itself. A request could then read the server's environment and list its folders.
_AIRRIG = "import sys; from rig.cli.app import main; main(sys.argv[1:])"

Options = Mapping[str, str | bool | Sequence[str]]


@dataclass(frozen=True)
class Task:
    """`files` are tokens of uploads, and `hints` the values of `--read`."""

    kind: str
    files: Sequence[str]
    options: Options
    hints: Sequence[str]
    ending: str


@dataclass(frozen=True)
class Evaluated:
    """`document` is what `--json` prints. `notes` say how the files were read."""

    verdict: str
    document: dict[str, Any]
    notes: list[str]
    #: Where the report is, for a while.
    report: str


def evaluate(task: Task, uploads: Uploads, database: Database) -> Evaluated:
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory(prefix="airrig-") as name:
        folder, report = Path(name), f"{task.kind}-report.{task.ending}"
        arguments = ["evaluate", task.kind, "--json", f"--report=out/{report}"]
        arguments += _arguments(task, uploads, folder)
        code, out, errors = run_airrig(list(map(storable, arguments)), folder, database)
        if code not in _STATUSES or not out.strip():
            lines = errors.strip().splitlines() or ["The evaluation ended without a word."]
            first = next((n for n, text in enumerate(lines) if text.startswith("airrig: ")), -1)
            raise InputError("\n".join(lines[first:]).removeprefix("airrig: "))
        token = uploads.keep(report, (folder / "out" / report).read_bytes())
    document = json.loads(out)
    notes = [line for line in errors.splitlines() if not line.startswith("wrote ")]
    verdict = document.get("verdict") or _STATUSES[code]
    return Evaluated(verdict, document, notes, f"/api/evaluations/{token}")


def _arguments(task: Task, uploads: Uploads, folder: Path) -> Iterator[str]:
    """Each value is joined to its option, so that none can be taken for an option itself."""
    kind = KINDS[task.kind]
    offered = {option.name: option for option in kind.options}

    def placed(token: str) -> str:
        path = uploads.path(token)
        if (folder / path.name).exists():
            raise InputError(f"Two of the files are named {path.name}. Rename one.")
        return Path(shutil.copy(path, folder)).name

    if len(task.files) > kind.most_files:
        raise InputError(f"This evaluation takes at most {kind.most_files} of the files at once.")
    for name, value in task.options.items():
        if name not in offered:
            raise InputError(unknown("option", name, offered))
        if offered[name].takes == "flag":
            yield from [f"--{name}"] * (value is True)
            continue
        for text in [str(value)] if isinstance(value, str | bool) else value:
            yield f"--{name}={placed(text) if offered[name].takes == 'file' else text}"
    yield from (f"--read={hint}" for hint in task.hints)
    yield from ("--", *map(placed, task.files))


def run_airrig(arguments: list[str], folder: Path, database: Database) -> tuple[int, str, str]:
    """Exit status, output and error output. With -P nothing is imported from `folder`."""
    url = database.engine.url.render_as_string(hide_password=False)
    environment = os.environ | {
        "AIRRIG_DB": str(database.path.resolve()) if database.path else url,
        "PYTHONPATH": str(Path(rig.__file__).resolve().parents[1]),
        "PYTHONUTF8": "1",
        "NO_COLOR": "1",
    }
    if details := environment.get("AIRRIG_DETAILS"):
        environment["AIRRIG_DETAILS"] = str(Path(details).resolve())
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", _AIRRIG, *arguments],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=LONGEST,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"The evaluation was given up after {LONGEST / 60:g} minutes.") from None
    return done.returncode, done.stdout, done.stderr
