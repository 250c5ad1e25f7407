"""`airrig evaluate calibration`."""

import typer

app = typer.Typer()
