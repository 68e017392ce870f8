"""`sizing init` and `sizing inspect`."""

import typer


def register(app: typer.Typer) -> None:
    """Add the commands that start from a data file."""
