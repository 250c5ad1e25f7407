"""Commands around gas comparisons and calibrations."""

import typer

app = typer.Typer()
