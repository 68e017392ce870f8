"""PVGIS's hourly series and typical years. JSON is read here; CSV is delimited text."""

import io
import json
import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from sizing.config.data import DataConfig
from sizing.errors import InputError
from sizing.readers.columns.derived import with_column
from sizing.readers.formats.typed import typed_sheet
from sizing.readers.sources.source import Source
from sizing.readers.table.headings import Heading, fold
from sizing.readers.table.sheet import SAMPLE_ROWS, NoSeriesError, Sheet
from sizing.readers.time.clock import UTC, Clock

# The (h), (i) and (n) say horizontal, in the panels' plane and normal to the sun.
_IN_PLANE = ("Gb(i)", "Gd(i)", "Gr(i)")
_HEADINGS = {
    fold(heading.name): heading
    for heading in (
        Heading("P", "W", ("power",)),
        Heading("G(i)", "W/m2", ("poa_global",)),
        Heading("G(h)", "W/m2", ("ghi",)),
        Heading("Gb(n)", "W/m2", ("dni",)),
        Heading("Gd(h)", "W/m2", ("dhi",)),
        *(Heading(name, "W/m2") for name in (*_IN_PLANE, "IR(h)")),
        Heading("WS10m", "m/s", ("wind_speed",)),
        Heading("WD10m", "°", ("wind_direction",)),
        Heading("T2m", "°C", ("temp_air",)),
    )
}


def recognises(source: Source) -> bool:
    start = "".join(source.head[:200]) or source.text[0][:2000].decode(errors="replace")
    return start.lstrip().startswith("{") and '"inputs"' in start


def read(source: Source, data: DataConfig) -> Sheet:
    from pvlib.iotools import read_pvgis_hourly, read_pvgis_tmy

    text = source.text[0].decode()
    try:
        whole = json.loads(text)
        if "tmy_hourly" in whole["outputs"]:
            reader = read_pvgis_tmy
        elif "hourly" in whole["outputs"]:
            reader = read_pvgis_hourly
        else:
            raise NoSeriesError(
                f"{source.name} has no hourly values. Download PVGIS's hourly data."
            )
        table = reader(io.StringIO(text), pvgis_format="json", map_variables=False)[0]
        columns = [pa.array(table.index.tz_localize(None)), *(pa.array(table[c]) for c in table)]
        place = whole["inputs"]["location"]
        location = float(place["latitude"]), float(place["longitude"])
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, pa.ArrowException) as error:
        raise InputError(
            f"{source.name} cannot be read as PVGIS's JSON: {error}. Download it again."
        ) from None
    headings = list(map(Heading, ("time", *table.columns)))
    first_rows = [column[:SAMPLE_ROWS] for column in columns]
    sheet = typed_sheet(source.name, "JSON", headings, first_rows, columns.__getitem__)
    return with_conventions(replace(sheet, location=location), data)


def has_its_names(sheet: Sheet) -> bool:
    names = {fold(heading.name) for heading in sheet.headings}
    is_stamped = any(re.fullmatch(r"\d{8}:\d{4}", cell) for row in sheet.sample[:1] for cell in row)
    return (is_stamped or "time(utc)" in names) and bool(names & {"g(i)", "g(h)", "gb(i)"})


def with_conventions(sheet: Sheet, data: DataConfig) -> Sheet:
    """Its times are in UTC. Light on the panels may come in three parts, which are added up."""
    sheet = replace(sheet, headings=tuple(_HEADINGS.get(fold(h.name), h) for h in sheet.headings))
    names = [heading.name for heading in sheet.headings]
    if "G(i)" not in names and {*_IN_PLANE} <= {*names}:
        parts = list(map(names.index, _IN_PLANE))
        sheet = with_column(sheet, data, _HEADINGS["g(i)"], parts, lambda *p: np.sum(p, axis=0))
        names.append("G(i)")
    return replace(
        sheet,
        format=f"PVGIS: {sheet.format}",
        clock=Clock(UTC, may_be_typical=True),
        likeliest=next((names.index(n) for n in ("P", "G(i)", "G(h)") if n in names), None),
    )
