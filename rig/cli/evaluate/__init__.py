"""`airrig evaluate`: one module for each kind of file."""

import typer

from rig.cli.evaluate import calibration, en14793, equivalence, ilc, sampler

app = typer.Typer(help="Evaluate files. It needs no bench and no database.", no_args_is_help=True)
for kind in (ilc, calibration, sampler, equivalence, en14793):
    app.add_typer(kind.app)
