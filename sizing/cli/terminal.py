"""Standard output holds the answer; progress, warnings and errors go to standard error."""

import json
import re
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from sizing.cli import status, streams
from sizing.errors import InputError, NotReplacedError
from sizing.language.phrases import unbroken
from sizing.progress import listening

# Without markup, a user's column named "[red]" stays text.
out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)
_GLUE = "\N{NO-BREAK SPACE}"
_COMPACT = {"box": None, "pad_edge": False}
_MOST_EARLY_WARNINGS = 12  # each plant of a sweep may have its own
_BEFORE_CURRENCY = re.compile(r"(?<=\d) (?=[A-Z]{3}\b)")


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


def wrapped(text: str, label: str = "") -> str:
    """In lines beside the label, none of which ends between a figure and its unit."""
    lines = textwrap.fill(
        _shown_but_for_spaces(_BEFORE_CURRENCY.sub(_GLUE, unbroken(text))),
        out.width,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_on_hyphens=False,
    )
    return lines.replace(_GLUE, " ")


def _shown_but_for_spaces(text: str) -> str:
    return _GLUE.join(map(_shown, text.split(_GLUE)))


def line_count(text: str) -> int:
    """On the screen, where a long line folds and some characters are twice as wide."""
    return sum(-(-cell_len(line) // out.width) or 1 for line in _shown(text).splitlines())


def print_prose(text: str, end: str = "\n") -> None:
    out.print(wrapped(text), end=end, soft_wrap=True)


def print_table(title: str, header: Iterable[str], rows: Iterable[Iterable[str]]) -> None:
    looks = {"title_justify": "left", "title_style": "bold", "box": box.SIMPLE_HEAD}
    out.print(_table(header, rows, title=title, **looks))


def compact_table(header: Iterable[str], rows: Iterable[Iterable[str]], labels: int) -> str:
    """As plain text, with no title and no empty line. Only the first `labels` columns may fold."""
    table = _table(header, rows, **_COMPACT)
    for column in table.columns[labels:]:
        column.no_wrap = True
    lines = out.render_lines(table, pad=False)
    return "\n".join("".join(part.text for part in line).rstrip() for line in lines)


def is_too_wide(header: Iterable[str], rows: Iterable[Iterable[str]]) -> bool:
    """Whether a compact table would have to fold a cell."""
    table = _table(header, rows, **_COMPACT)
    return out.measure(table, options=out.options.update_width(10 * out.width)).maximum > out.width


def _table(header: Iterable[str], rows: Iterable[Iterable[str]], **looks: Any) -> Table:
    """The first column is a label; the others are figures, set to the right."""
    table = Table(**looks)
    for position, name in enumerate(header):
        table.add_column(_shown(name), justify="right" if position else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(_shown, row))
    return table


def _shown(text: str) -> str:
    """As standard output will spell it, so that the columns line up."""
    return text.encode(out.encoding, streams.ESCAPING).decode(out.encoding)


def print_warnings(warnings: Iterable[str], told: Iterable[str] = ()) -> None:
    """But for those already `told`, before which a sweep may have put its points."""
    for warning in warnings:
        if not warning.endswith(tuple(told)):
            err.print(f"Warning: {warning}", style="yellow", soft_wrap=True)


@contextmanager
def early_warnings() -> Iterator[list[str]]:
    """Print the warnings about the input as they are met, and list those that were."""
    told: list[str] = []

    def tell(warning: str, where: str) -> None:
        if warning not in told and not (where and len(told) >= _MOST_EARLY_WARNINGS):
            told.append(warning)
            print_warnings([where + warning])

    with listening(tell):
        yield told


def print_written(wanted: Path, refusal: NotReplacedError | None = None) -> None:
    if text := written_text(wanted, refusal):
        out.print(text, soft_wrap=True)


def written_text(wanted: Path, refusal: NotReplacedError | None) -> str:
    place = refusal.saved_in if refusal else wanted
    return f"Written to {place}" if place else ""


def print_json(facts: dict[str, Any], refusal: NotReplacedError | None = None) -> None:
    """After a `refusal`, it also says where the files are, or null if they could not be kept."""
    if refusal:
        facts = facts | {"saved_in": str(refusal.saved_in) if refusal.saved_in else None}
    typer.echo(json.dumps(facts, indent=2, allow_nan=False))
