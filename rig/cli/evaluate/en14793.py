"""`airrig evaluate en14793`."""

import typer

app = typer.Typer()
