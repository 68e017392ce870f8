"""Print a verdict, with as many of its items as there is room for."""

from collections.abc import Sequence

from sizing.cli.terminal import line_count, out, print_prose, wrapped
from sizing.results.verdict import Item, Verdict

_STYLES = {"good": "bold green", "bad": "bold red", "plain": "bold"}
_MORE = "--full prints the rest, with every table."
_FRAME = 2  # the empty line under the opening, and `_MORE`


def room_beside(verdict: Verdict, room: int) -> int:
    """The lines that its opening leaves for a table and for its items."""
    return room - _FRAME - line_count(_opening(verdict))


def print_verdict(verdict: Verdict, room: int | None, table: str = "") -> None:
    """Within `room` lines; or with None, whole."""
    items = verdict.items
    if room is not None:
        items = _fitting(items, room_beside(verdict, room) - line_count(table))
    out.print(wrapped(verdict.headline), style=_STYLES[verdict.tone], soft_wrap=True)
    if verdict.scope:
        print_prose(verdict.scope)
    out.print()
    for part in filter(None, [table, *(_text(item, verdict.items) for item in items)]):
        out.print(part, soft_wrap=True)
    out.print("" if room is None else _MORE, style="dim", soft_wrap=True)


def _opening(verdict: Verdict) -> str:
    return f"{wrapped(verdict.headline)}\n{wrapped(verdict.scope)}"


def _text(item: Item, among: Sequence[Item]) -> str:
    indent = max(len(other.label) for other in among) + 2
    return wrapped(item.text, item.label.ljust(indent))


def _fitting(items: Sequence[Item], room: int) -> list[Item]:
    kept = []
    for item in sorted(items, key=lambda item: item.rank):
        if (lines := line_count(_text(item, items))) <= room:
            kept.append(item)
            room -= lines
    return [item for item in items if item in kept]
