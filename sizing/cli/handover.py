"""`sizing handover`: write a stored design's controller for the plant."""

from pathlib import Path
from typing import Annotated

from typer import Option, Typer

from sizing.cli import options, status, terminal
from sizing.cli.progress import shown_progress

_Cycle = Annotated[
    str | None,
    Option(
        "--cycle",
        metavar="TIME",
        help="The plant's control cycle, such as 2s.",
        show_default="the record's step",
    ),
]
_Out = Annotated[
    Path | None, Option("--out", metavar="DIR", help="Where to write.", show_default="DIR/handover")
]
_Design = Annotated[
    str | None,
    Option(
        "--design",
        metavar="GOAL",
        help="Another of the run's designs: cheapest, confident, guaranteed or cautious.",
        show_default="the answer",
    ),
]


def register(app: Typer) -> None:
    app.command("handover", help="Write a design's controller as code, for the plant.")(_handover)


def _handover(
    folder: options.ResultFolder,
    cycle: _Cycle = None,
    out: _Out = None,
    design: _Design = None,
    as_json: options.Json = False,
) -> None:
    from sizing.cli.verdict import print_verdict
    from sizing.reporting.handover import hand_over

    with terminal.plain_errors(), shown_progress() as progress:
        summary, verdict, refusal = hand_over(folder, cycle, out, design, progress)
    if as_json:
        terminal.print_json(summary, refusal)
    else:
        print_verdict(verdict, None)
        terminal.print_written(Path(summary["folder"]), refusal)
    if refusal:
        raise terminal.failure(refusal)
    if not summary["passed"]:
        raise status.LimitsNotMet
