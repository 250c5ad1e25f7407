"""`airrig evaluate equivalence`."""

import typer

app = typer.Typer()
