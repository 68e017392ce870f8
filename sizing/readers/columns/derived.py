"""Columns worked out from others, such as the wind's speed from its two components."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from sim.arrays import Floats
from sim.site.compass import coming_from_deg
from sizing.config.data import DataConfig
from sizing.readers.columns.units import factor, height_in_name, quantity_of, without_unit
from sizing.readers.columns.values import read_values
from sizing.readers.log import Log
from sizing.readers.table.headings import Heading, Headings, fold
from sizing.readers.table.sheet import Body, Sheet

_HEIGHT = r"(?:[ _]?(?:at )?(\d{1,3}) ?m?)?"
_COMPONENT = re.compile(
    rf"(?:(\d{{1,3}})m?[ _]?)?(?:wind[ _])?(u|v|eastward|northward)"
    rf"(as?|wnd|grd|[ _-]?wind|[ _-]component(?:[ _]of[ _]wind)?)?{_HEIGHT}((?: \w+=\S+)*)"
)
# Beyond any wind, so a code for a missing sample.
_FASTEST_MS = 90


def with_column(
    sheet: Sheet,
    data: DataConfig,
    heading: Heading,
    parts: Sequence[int],
    combine: Callable[..., Floats],
) -> Sheet:
    """The sheet with one more column, at the right so that the file's own keep their numbers."""
    own = len(sheet.headings)

    def fetch(positions: Sequence[int]) -> Body:
        if own not in positions:
            return sheet.fetch(positions)
        body = sheet.fetch([*(p for p in positions if p != own), *parts])
        columns = [read_values(sheet, body, p, data.decimal, Log()).values for p in parts]
        codes = (*data.missing, *sheet.missing)
        values = combine(*(np.where(np.isin(part, codes), np.nan, part) for part in columns))
        return replace(body, cells={**body.cells, own: pa.array(values)})

    # The sample need only show what kind of cell the column holds.
    sample = [[*row, row[parts[0]]] for row in sheet.sample]
    return replace(sheet, headings=Headings([*sheet.headings, heading]), sample=sample, fetch=fetch)


def with_wind(sheet: Sheet, data: DataConfig) -> Sheet:
    """Add a speed and a direction for each pair of components, the highest first."""
    found = {key: at for at, heading in enumerate(sheet.headings) if (key := _component(heading))}
    for (axis, height_m, place), east in sorted(found.items(), key=lambda item: -item[0][1]):
        north = found.get(("v", height_m, place))
        unit = sheet.headings[east].unit
        if axis != "u" or north is None or unit != sheet.headings[north].unit:
            continue
        ending = f"_{height_m:g}m" if height_m else ""
        most = _FASTEST_MS / factor(unit or "m/s")
        columns = ("speed", unit, np.hypot), ("direction", "°", coming_from_deg)
        for name, own_unit, combine in columns:
            heading = Heading(f"wind_{name}{ending}{place}", own_unit, (f"wind_{name}{ending}",))
            if not sheet.headings.matching(heading.name):
                sheet = with_column(sheet, data, heading, (east, north), _within(most, combine))
    return sheet


def is_component(heading: Heading) -> bool:
    return _component(heading) is not None


def _component(heading: Heading) -> tuple[str, float, str] | None:
    """The axis, the height or 0, and any place. A bare U or V1 is as likely a voltage."""
    if heading.unit and quantity_of(heading.unit) != "speed":
        return None
    place = "".join(re.findall(r" \w+=\S+", heading.name))
    for name in (heading.name, *heading.aliases):
        if match := _COMPONENT.fullmatch(fold(without_unit(name))):
            before, axis, word, after, _ = match.groups()
            height_m = float(before or after or 0)
            height_m = height_m or next(filter(None, map(height_in_name, heading.aliases)), 0)
            if heading.unit or height_m >= 10 or len(word or "") > 1:
                return "u" if axis in ("u", "eastward") else "v", height_m, place
    return None


def _within(most: float, combine: Callable[..., Floats]) -> Callable[..., Floats]:
    return lambda *parts: combine(*(np.where(np.abs(p) <= most, p, np.nan) for p in parts))
