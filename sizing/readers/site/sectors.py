"""Which wind direction each part of a flow model's output is for."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from sim.arrays import Floats
from sim.site.field import Nodes
from sizing.errors import InputError
from sizing.readers.columns import compass

MOST_SECTORS = 360
_MOST_NUMBERED = 72


@dataclass(frozen=True)
class Sector:
    """One direction's field. It is read on demand, since all of them may not fit in memory."""

    direction_deg: float
    source: str
    read: Callable[[], Nodes]


@dataclass(frozen=True)
class Part:
    """A sector as a file holds it: its label, if it has one, and its variables by role."""

    path: Path
    label: float | None
    read: Callable[[], dict[str, Floats]]


def sector_labels(cells: Iterable[object], source: str) -> list[float]:
    """Numbers as they are, and compass points in degrees."""
    labels = []
    for cell in cells:
        text = cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)
        number = re.fullmatch(r"\s*([-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?)\s*°?", text)
        found = [float(number[1].replace(",", "."))] if number else _compass_points(text)
        if len(found) != 1:
            raise InputError(
                f"{source} has a sector {text!r}. Give its degrees, number or compass point."
            )
        labels += found
    return labels


def directions_deg(labels: Sequence[float], source: str) -> list[float]:
    """Labels that count up in ones number equal sectors from north. Any others are degrees."""
    distinct = sorted(set(labels))
    whole = all(label == int(label) for label in distinct)
    counting = any(label + 1 in distinct for label in distinct) or distinct == [1]
    if whole and counting and distinct[0] >= 0 and distinct[-1] <= _MOST_NUMBERED:
        first, last = min(int(distinct[0]), 1), int(distinct[-1])
        if absent := sorted(set(range(first, last + 1)) - set(distinct)):
            raise InputError(
                f"By {source}, the flow field has sectors up to {last}, but no sector "
                f"{absent[0]}. Add it to site.flow."
            )
        return [(label - first) * 360 / len(distinct) for label in labels]
    if stray := [label for label in distinct if not -180 <= label <= 360]:
        raise InputError(
            f"By {source}, the flow field has a sector {stray[0]:g}, which is no direction. "
            'Give each in degrees, as in "wind-022.5.csv", or number them from north.'
        )
    return [label % 360 for label in labels]


def labels_in_names(paths: Sequence[Path]) -> list[float]:
    """The number or compass point by which the files' names, or else their folders', differ."""
    stems = [path.stem for path in paths]
    folders = [path.parent.name for path in paths]
    for names in [stems, folders] if len(paths) > 1 else [stems]:
        numbers = [
            [float(re.sub("[p,]", ".", n)) for n in re.findall(r"\d+(?:[.,p]\d+)?", name)]
            for name in names
        ]
        for found in (numbers, [_compass_points(name) for name in names]):
            for labels in zip(*(reversed(row) for row in found), strict=False):
                if len(set(labels)) == len(paths):
                    return list(labels)
    raise InputError(
        f"{paths[0]} does not say which wind direction it is for. Put the degrees in each "
        'file\'s name, as in "wind-022.5.csv", or in a variable named "sector".'
    )


def _compass_points(name: str) -> list[float]:
    found = (compass.degrees(word) for word in re.findall(r"[^\W\d_]+", name))
    return [angle for angle in found if angle is not None and not math.isnan(angle)]
