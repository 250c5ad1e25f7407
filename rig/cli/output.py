"""Results go to standard output, all else to standard error. Users' text is never markup."""

import json
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

import rich.box
import rich.table
import typer
from rich.console import Console
from rich.text import Text

from analysis.evidence import State
from analysis.verdicts import Verdict
from rig.reports.documents import as_document
from rig.reports.model import Table

REFUSED, NO_VERDICT = 2, 3
_STYLES = {Verdict.PASS: "green", Verdict.FAIL: "bold red"}
_WHOLE = ("Verdict", "State")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")

errors = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def printable(text: object) -> str:
    return _CONTROL.sub("\ufffd", str(text))


def tell(text: object, style: str | None = None) -> None:
    """Progress or a warning. A terminal that has gone away stops nothing."""
    with suppress(OSError, SystemExit):
        errors.print(printable(text), style=style)


def warn(texts: Iterable[str]) -> None:
    for text in texts:
        tell(f"Warning: {text.rstrip('.')}.", "yellow")


def say(text: object) -> None:
    print(printable(text), flush=True)


def show(tables: Iterable[Table]) -> None:
    width = None if sys.stdout.isatty() else 200
    console = Console(markup=False, highlight=False, emoji=False, width=width)
    for table in tables:
        drawn = rich.table.Table(
            title=printable(table.caption) or None,
            title_justify="left",
            show_header=bool(table.header),
            box=rich.box.SIMPLE_HEAD,
        )
        for name in table.header or ("", ""):
            drawn.add_column(printable(name), overflow="fold", no_wrap=name in _WHOLE)
        for row in table.rows:
            drawn.add_row(*map(_cell, row))
        console.print(drawn)


def print_json(document: object) -> None:
    print(json.dumps(as_document(document), indent=1), flush=True)


def wrote(path: Path, as_json: bool) -> None:
    if as_json:
        print_json({"written": str(path)})
    else:
        say(f"wrote {path}")


def exit_with(verdict: Verdict | None) -> NoReturn:
    raise typer.Exit({None: 0, Verdict.PASS: 0, Verdict.FAIL: 1}.get(verdict, NO_VERDICT))


def _cell(value: object) -> Text:
    style = _STYLES.get(value, "bold yellow") if isinstance(value, Verdict) else ""
    style = "bold yellow" if value is State.CONTRADICTED else style
    return Text("-" if value is None else printable(value), style)
