"""`airrig evaluate en14793`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from rig.cli.evaluate.deliver import Origin, deliver
from rig.cli.evaluate.equivalence import finite
from rig.cli.options import Db, DetailsPath, Hints, Json, Keep, ReportPath

app = typer.Typer()


def _figure(name: str, meaning: str, most: float | None = None) -> object:
    return Option(name, min=1e-9, max=most, callback=finite, help=meaning)


@app.command()
def en14793(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(help="Columns: am1, am2, ..., rm1, rm2, ...")],
    reproducibility: Annotated[
        float | None, _figure("--reproducibility", "s_R, from the reference method's standard.")
    ] = None,
    repeatability_limit: Annotated[
        float | None, _figure("--repeatability-limit", "s_r,limit, from the same standard.")
    ] = None,
    least_r: Annotated[float, _figure("--least-r", "The lowest correlation allowed.", 1)] = 0.97,
    alpha: Annotated[float, _figure("--alpha", "The level of the Grubbs test.", 0.5)] = 0.05,
    remove_outliers: Annotated[
        bool, Option("--remove-outliers", help="Leave out the trials that the Grubbs test finds.")
    ] = False,
    hints: Hints = None,
    report: ReportPath = None,
    details: DetailsPath = None,
    keep: Keep = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Compare an alternative method with the reference method. The criteria are unconfirmed."""
    from analysis.en14793 import Criteria
    from rig.evaluations.en14793 import evaluate_en14793

    criteria = Criteria(reproducibility, repeatability_limit, least_r, alpha, remove_outliers)
    origin = Origin(context, [file], details, keep)
    deliver(evaluate_en14793(file, criteria, hints or ()), as_json, report, origin)
