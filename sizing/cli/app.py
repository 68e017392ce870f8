"""The list of commands."""

from typing import Annotated

import typer

from sizing.cli import data, handover, report, rules, sweep_command
from sizing.cli.study import design_command, study_command
from sizing.version import __version__

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"bess-sizing {__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Size the battery, inverter and controller that keep a plant within the grid's limits."""


data.register(app)
app.command("run", help="Find the cheapest design.")(design_command("run", parallel=True))
app.command("simulate", help="Run one given design.")(design_command("simulate"))
app.command("surface", help="Each limit's value over a grid of sizes.")(
    design_command("surface", parallel=True)
)
app.command("sweep", help="A parameter study, which resumes where it stopped.")(
    sweep_command.command
)
app.command("fluctuation", help="The Output Fluctuation Index.")(study_command("fluctuation"))
app.command("fit-turbine", help="Fit the dynamic turbine model.")(study_command("fit_turbine"))
app.command("site", help="The energy yield of a layout.")(study_command("site"))
report.register(app)
handover.register(app)
rules.register(app)
