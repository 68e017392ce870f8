"""`sizing report`: rebuild a stored result's report."""

import typer

import sizing
from sizing.cli import options, terminal


def register(app: typer.Typer) -> None:
    app.command("report", help="Rebuild the report from a stored result.")(_report)


def _report(folder: options.ResultFolder) -> None:
    with terminal.plain_errors():
        written = sizing.report(folder)
    terminal.print_written(written)
