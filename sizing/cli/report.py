"""`sizing report`: rebuild a stored result's report."""

from pathlib import Path
from typing import Annotated

import typer

import sizing
from sizing.cli import terminal

_Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder that holds result.nc.")]


def register(app: typer.Typer) -> None:
    app.command("report", help="Rebuild the report from a stored result.")(_report)


def _report(folder: _Folder) -> None:
    with terminal.plain_errors():
        written = sizing.report(folder)
    terminal.print_written(written)
