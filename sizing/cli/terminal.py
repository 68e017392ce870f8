"""Standard output holds the answer; progress, warnings and errors go to standard error."""

import json
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer
from rich import box
from rich import progress as bars
from rich.console import Console
from rich.table import Column, Table

from sizing.cli import status, streams
from sizing.errors import InputError, NotReplacedError
from sizing.progress import Progress

# Without markup, a user's column named "[red]" stays text.
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)
_WIDTH_FOR_BARS = 100


@contextmanager
def plain_errors() -> Iterator[None]:
    """Exit without a traceback on Ctrl-C, or on an error that the user can mend."""
    try:
        yield
    except InputError as error:
        raise failure(error) from None
    except KeyboardInterrupt:
        err.print("Stopped. No result is left half written.")
        raise typer.Exit(status.INTERRUPTED) from None


def failure(error: InputError) -> typer.Exit:
    """Print the error, and return the exit that goes with it."""
    err.print(f"Error: {error}", style="red", soft_wrap=True)
    is_saved = isinstance(error, NotReplacedError) and error.saved_in
    return typer.Exit(status.SAVED_ELSEWHERE if is_saved else status.BAD_INPUT)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """One bar per stage, with the time left. A log file gets each bar's last state."""
    # Where room is short, the bar goes and the note wraps, so that no figure is cut off.
    display = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        *[bars.BarColumn(bar_width=20)] * (err.width >= _WIDTH_FOR_BARS),
        bars.MofNCompleteColumn(table_column=Column(no_wrap=True, justify="right")),
        bars.TimeRemainingColumn(elapsed_when_finished=True, table_column=Column(no_wrap=True)),
        bars.TextColumn("{task.fields[note]}", markup=False, table_column=Column(overflow="fold")),
        console=err,
        redirect_stdout=False,
        speed_estimate_period=3600,  # by default, steps over 30 s apart show no time left
    )
    tasks: dict[str, bars.TaskID] = {}

    def update(stage: str, done: int, total: int, note: str) -> None:
        if stage not in tasks:
            display.start()
            tasks[stage] = display.add_task(stage, total=total, note=note)
        display.update(tasks[stage], completed=done, total=total, note=note)

    try:
        yield update
    finally:
        if tasks:
            display.stop()


def print_prose(text: str, end: str = "\n") -> None:
    """Wrapped so that a percent sign never leaves its figure."""
    glued = text.replace(" %", "\N{NO-BREAK SPACE}%")
    lines = textwrap.fill(glued, out.width, break_on_hyphens=False)
    out.print(lines.replace("\N{NO-BREAK SPACE}", " "), end=end)


def print_table(title: str, header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    """The first column is a label; the others are figures, set to the right."""
    table = Table(title=title, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD)
    for position, name in enumerate(header):
        table.add_column(_shown(name), justify="right" if position else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_shown, row))
    out.print(table)


def _shown(text: str) -> str:
    """As standard output will spell it, so that the columns line up."""
    return text.encode(out.encoding, streams.ESCAPING).decode(out.encoding)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        err.print(f"Warning: {warning}", style="yellow", soft_wrap=True)


def print_written(wanted: Path, refusal: NotReplacedError | None = None) -> None:
    if place := refusal.saved_in if refusal else wanted:
        out.print(f"Written to {place}", soft_wrap=True)


def print_json(facts: dict[str, Any], refusal: NotReplacedError | None = None) -> None:
    """After a `refusal`, it also says where the files are, or null if they could not be kept."""
    if refusal:
        facts = facts | {"saved_in": str(refusal.saved_in) if refusal.saved_in else None}
    typer.echo(json.dumps(facts, indent=2, allow_nan=False))
