"""Commands that prove and revise the record."""

import typer

app = typer.Typer()
