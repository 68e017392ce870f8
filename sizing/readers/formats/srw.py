"""SAM's wind resource files: five lines of header, then rows with no time column."""

import calendar
import re
from dataclasses import replace

from sim.years import YIELD_YEAR_H
from sizing.config.data import DataConfig
from sizing.config.fields import seconds
from sizing.language.phrases import spell_duration
from sizing.readers.columns.units import stated_unit
from sizing.readers.formats.delimited import text_sheet
from sizing.readers.sources.source import Source
from sizing.readers.table.dialect import Dialect, Row, split
from sizing.readers.table.headings import Heading
from sizing.readers.table.numbers import is_number
from sizing.readers.table.sheet import Sheet
from sizing.readers.time.calendars import COMMON_YEAR
from sizing.readers.time.clock import Clock

_FIELDS = ("temperature", "pressure", "speed", "direction")
_NAMES = dict(zip((*_FIELDS, "temp", "pres", "velocity", "dir"), _FIELDS * 2, strict=True))


def read(source: Source, data: DataConfig) -> Sheet | None:
    if len(source.head) < 6 or not source.head[3]:
        return None
    mark = next((mark for mark in ";\t" if mark in source.head[2]), ",")
    site, _, names, units, heights, first = (split(line, mark) for line in source.head[:6])
    fields = [_NAMES.get(name.lower(), "") for name in names if name]
    if not (fields and all(fields) and sum(map(is_number, heights)) == len(fields)):
        return None
    headings = [
        Heading(f"{name} {m}m", stated_unit(unit), (name, f"{name} {m}", field, f"{field} {m}m"))
        for name, field, unit, m in zip(names, fields, units, heights, strict=False)
    ]
    sheet = text_sheet(source, Dialect(mark, 5, max(len(first), 1), len(fields)), headings)
    stated = re.match(r"(19|20)\d\d(?=0*$)", re.sub(r"\D", "", "".join(site[4:5])))
    year = int(stated[0]) if stated else COMMON_YEAR
    rows = source.text[0].rstrip().count(b"\n") - 4
    step_s, doubt = (seconds(data.step), None) if data.step else _step_s(site, rows)
    # The format leaves 29 February out, so only a common year gives every row its right date.
    if calendar.isleap(year) and rows % (YIELD_YEAR_H + 24):
        year = COMMON_YEAR
    warning = (
        f"{source.name} {doubt}, so its {rows:,} rows were taken to be {spell_duration(step_s)} "
        "apart. Set data.step to confirm or change that."
    )
    return replace(
        sheet,
        format=f"SAM .srw: {sheet.format}",
        clock=Clock(first_time=str(year), step_s=step_s),
        warnings=(*sheet.warnings, warning) if doubt else sheet.warnings,
    )


def _step_s(site: Row, rows: int) -> tuple[float, str | None]:
    """The ninth field of line 1 is the step in hours. SAM itself takes the file for one year."""
    stated = re.fullmatch(r"[01]|[01]?\.\d+", "".join(site[8:9]).replace(",", "."))
    step_h = float(stated[0]) if stated else 0
    per_hour, rest = divmod(rows, YIELD_YEAR_H)
    of_a_year_s = 3600 / per_hour if per_hour and not rest else 3600
    if not 0 < step_h <= 1:
        return of_a_year_s, "states no step in line 1"
    step_s = 3600 / round(1 / step_h)
    if rows * step_s <= (YIELD_YEAR_H + 24) * 3600:
        return step_s, None
    return of_a_year_s if not rest else step_s, "states a step that makes it longer than a year"
