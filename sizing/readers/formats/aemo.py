"""AEMO's reports: C lines are comments, an I line heads each table, and D lines are its rows."""

import re
from dataclasses import replace

from sizing.config.data import DataConfig
from sizing.errors import InputError
from sizing.readers.formats.delimited import text_sheet
from sizing.readers.formats.nem12 import MARKET_TIME
from sizing.readers.sources.source import Source
from sizing.readers.table.dialect import Dialect, Row, split
from sizing.readers.table.headings import Heading, Headings
from sizing.readers.table.sheet import NoSeriesError, Sheet
from sizing.readers.time.clock import Clock

_START = re.compile(r'^"?I"?([,;\t])[^\n]*\n+"?[DCI]"?\1', re.M)
_HEADER = re.compile(rb'\n"?I"?[,;\t][^\n]*')
_KEY_FIELDS = 4
# Each ends its interval. A SCADA reading is taken as that interval starts.
_TIMES = ("SETTLEMENTDATE", "INTERVAL_DATETIME", "TRADING_INTERVAL", "DATETIME")
_OUTPUTS = ("SCADAVALUE", "INITIALMW", "POWER", "SCADA_VALUE", "TOTALCLEARED")
_IN_MW = re.compile(rf"{'|'.join(_OUTPUTS)}|.*MW|.*UIGF|.*GENERATION|AVAILABILITY|TOTALDEMAND")


def read(source: Source, data: DataConfig) -> Sheet | None:
    top = "\n".join(source.head[:12]).lstrip()
    if not (re.match(r'"?[CI]"?[,;\t]', top) and (start := _START.search(top))):
        return None
    delimiter, text = start[1], b"\n" + source.text[0]
    rows = [split(line.decode().strip(), delimiter) for line in _HEADER.findall(text)]
    # Of two versions of a table, the later one comes last.
    tables = {"_".join(filter(None, row[1:3])): row for row in rows if len(row) > _KEY_FIELDS}
    name = _chosen(tables, data, source.name)
    names = tables[name][: max(at for at, cell in enumerate(tables[name]) if cell) + 1]
    headings = [Heading("")] * _KEY_FIELDS
    headings += [Heading(n, "MW" if _IN_MW.fullmatch(n) else None) for n in names[_KEY_FIELDS:]]
    own = re.escape(delimiter).join(f'"?{re.escape(cell)}"?' for cell in ("D", *names[1:4]))
    # Other lines are left empty, so that each row keeps its line number.
    text = re.sub(rf"\n(?!{own}{delimiter})[^\n]+".encode(), b"\n", text)[1:]
    first = re.search(rb"[^\n]+", text)
    if first is None:
        raise NoSeriesError(f"{source.name} has no rows in its table {name}. Check the download.")
    width = len(split(first[0].decode(), delimiter))
    dialect = Dialect(delimiter, first.start(), width, len(names))
    sheet = text_sheet(Source(source.name, text), dialect, headings)
    time_at = next((names.index(time) for time in _TIMES if time in names), None)
    clock = Clock(MARKET_TIME) if time_at is None else Clock(MARKET_TIME, "end", (time_at,))
    older = sorted({row[3] for row in rows if row[1:3] == names[1:3] and row[3:]} - {names[3]})
    warning = (
        f"{source.name} also has {name} in version {', '.join(older)}, whose rows were left out. "
        "If they are of other times, save them as a file of their own, and list both."
    )
    return replace(
        sheet,
        warnings=(*sheet.warnings, warning) if older else sheet.warnings,
        format=f"AEMO, table {name}",
        clock=Clock() if "WEM" in source.head[0] else clock,  # the west has its own customs
        labels=frozenset(range(_KEY_FIELDS)),
        likeliest=next((names.index(output) for output in _OUTPUTS if output in names), None),
    )


def _chosen(tables: dict[str, Row], data: DataConfig, source: str) -> str:
    """The table that `data.sheet` names, or else the only one with the columns asked for."""
    wanted = [name for name in (*data.columns, *(data.where or ())) if isinstance(name, str)]
    if data.sheet is not None:
        names = (Heading(n, None, (tables[n][2], str(at))) for at, n in enumerate(tables, 1))
        fits = [[*tables][at] for at in Headings(names).matching(str(data.sheet))]
    else:
        fits = [
            n for n, row in tables.items() if all(map(Headings(map(Heading, row)).matching, wanted))
        ]
        fits = [name for name in fits if {*tables[name]} & {*_OUTPUTS}] or fits or list(tables)
    if len(fits) != 1:
        raise InputError(
            f"{source} holds the tables {', '.join(fits or tables) or 'of no data'}. Name one in "
            "data.sheet."
        )
    return fits[0]
