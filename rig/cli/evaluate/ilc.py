"""`airrig evaluate ilc`."""

from pathlib import Path
from typing import Annotated

import typer

from rig.cli.evaluate.deliver import deliver
from rig.cli.options import Db, Hints, Json, ReportPath

app = typer.Typer()


@app.command()
def ilc(
    file: Annotated[Path, typer.Argument(help="Columns: gas, run, lab, unit, x1, x2, ..., u, U.")],
    reference_lab: Annotated[
        str | None, typer.Option(help="Whose values are assigned. Default: the robust consensus.")
    ] = None,
    hints: Hints = None,
    report: ReportPath = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Score an inter-laboratory comparison: z', En and the seven categories."""
    from rig.evaluations.ilc import evaluate_ilc

    deliver(evaluate_ilc(file, reference_lab, hints or ()), as_json, report)
