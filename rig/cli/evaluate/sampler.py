"""`airrig evaluate sampler`."""

import typer

app = typer.Typer()
