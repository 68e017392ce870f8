"""What a report is made of. Each kind of result describes its page in these terms.

Text here is plain, and the template escapes it. Only a figure's text needs `drawing.plain`.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from sizing.results.verdict import Item, Tone, Verdict

Summary = dict[str, Any]
Figure = dict[str, Any]
"""A plotly figure as plain data, which is far quicker to build than plotly's checked objects."""

_FIGURE_CELL = re.compile(r"((over|under)\s)?[-+−]?[^\w\s]?\d|(-|unknown)?$")


@dataclass(frozen=True)
class Mark:
    """A verdict. It is always spelt out, so that colour is never the only sign."""

    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Tile:
    """One headline figure."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class Offer:
    """One design among several. Where there is none it has no figures, and its note says why."""

    title: str
    figures: Mapping[str, str]
    """What it is chosen by, set large."""
    details: Mapping[str, str]
    note: str
    mark: Mark | None = None
    """Singles it out."""


@dataclass(frozen=True)
class Offers:
    """Designs side by side, for the reader to choose from."""

    title: str
    each: Sequence[Offer]
    note: str = ""


@dataclass(frozen=True)
class Views:
    """Several figures in one chart's place. Charts with the same `label` switch together."""

    label: str
    figures: Mapping[str, Figure]

    @classmethod
    def of(cls, label: str, figures: Sequence[tuple[str, Figure]]) -> Self:
        """Numbers any name that repeats, so that no figure is lost."""
        named: dict[str, Figure] = {}
        for position, (name, figure) in enumerate(figures, 1):
            named[f"{name} ({position})" if name in named else name] = figure
        return cls(label, named)


@dataclass(frozen=True)
class Chart:
    name: str
    """Its key in `sizing.figures`, and its anchor on the page."""
    title: str
    reading: str
    """How to read it, in a plain sentence or two."""
    drawn: Figure | Views
    half: bool = False
    """Whether it shares a row on a wide page."""

    @property
    def views(self) -> Views:
        return self.drawn if isinstance(self.drawn, Views) else Views("", {"": self.drawn})


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str | Mark]]
    title: str = ""
    note: str = ""
    folds: bool = True
    """Whether a long one is folded away on screen."""

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold figures, and so are set to the right. The first is a label."""
        return [
            position > 0
            and all(isinstance(cell, str) and _FIGURE_CELL.match(cell) for cell in column)
            for position, column in enumerate(zip(*self.rows, strict=True))
        ]


@dataclass(frozen=True)
class Facts:
    """Names and their values."""

    pairs: Mapping[str, str]
    title: str = ""
    half: bool = False


@dataclass(frozen=True)
class Listing:
    """Text to copy, folded away on screen and open in print."""

    title: str
    text: str


@dataclass(frozen=True)
class Equations:
    """Lines that keep their layout."""

    text: str


@dataclass(frozen=True)
class Editor:
    """A site's layout editor. Its markup, style and script are in `templates/editor`."""

    data: Mapping[str, Any]
    key: str
    """What the map's lines mean."""
    steps: list[str]
    """What to do with the download."""


Block = Chart | Table | Facts | Listing | Equations | Editor


@dataclass(frozen=True)
class Section:
    title: str
    intro: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Page:
    kind: str
    headline: str
    """The answer in a sentence."""
    lead: Sequence[str]
    tiles: Sequence[Tile]
    sections: Sequence[Section]
    verdict: Mark | None = None
    scope: str = ""
    """How far the answer holds, in a sentence beside it."""
    memo: Sequence[Item] = ()
    offers: Offers | None = None

    @classmethod
    def of(
        cls,
        kind: str,
        verdict: Verdict,
        tiles: Sequence[Tile],
        sections: Sequence[Section],
        offers: Offers | None = None,
    ) -> Self:
        """One that opens with the whole of a verdict."""
        mark = Mark(verdict.standing, verdict.tone) if verdict.standing else None
        return cls(
            kind, verdict.headline, (), tiles, sections, mark, verdict.scope, verdict.items, offers
        )

    @property
    def blocks(self) -> Iterator[Block]:
        return (block for section in self.sections for block in section.blocks)

    @property
    def charts(self) -> Iterator[Chart]:
        return (block for block in self.blocks if isinstance(block, Chart))
