"""`airrig evaluate`: one module for each kind of file."""

import typer

from rig.cli.evaluate import ilc

app = typer.Typer(help="Evaluate files. It needs no bench and no database.", no_args_is_help=True)
app.add_typer(ilc.app)
