"""The arguments and options that several commands share."""

import getpass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

SequencePath = Annotated[Path, Argument(metavar="SEQUENCE", help="The sequence file.")]
RunNumber = Annotated[int, Argument(metavar="RUN", help="The run's number.")]
BenchPath = Annotated[Path, Option("--bench", help="The bench file.")]
Db = Annotated[
    str | None, Option("--db", help="An SQLite file or a URL. Default: AIRRIG_DB, else airrig.db.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
Simulate = Annotated[bool, Option("--simulate", help="Use the simulated laboratory.")]
ScenarioPath = Annotated[Path | None, Option("--scenario", help="Simulated truth and faults.")]
Seed = Annotated[int | None, Option("--seed", min=0, max=2**62, help="Of the simulated noise.")]
Operator = Annotated[str | None, Option("--operator", help="Who does it. Default: the login name.")]
Override = Annotated[
    str | None,
    Option("--override", metavar="REASON", help="Accept an overdue or too coarse instrument."),
]
Out = Annotated[Path, Option("--out", help="The file to write.")]
Hints = Annotated[
    list[str] | None,
    Option("--read", metavar="KEY=VALUE", help="Settle how a table is read. May be repeated."),
]
DetailsPath = Annotated[
    Path | None,
    Option("--details", help="The laboratory's own text for the report. Default: AIRRIG_DETAILS."),
]
Keep = Annotated[bool, Option("--keep", help="Keep the files and the result in the database.")]
ReportPath = Annotated[
    Path | None, Option("--report", help="Write a report: .html, .pdf or .xlsx.")
]


def who(operator: str | None) -> str:
    try:
        return operator or getpass.getuser()
    except (OSError, KeyError, ImportError):  # a service account may have no name
        return "unknown"
