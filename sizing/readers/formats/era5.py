"""What ECMWF's documentation says of ERA5, and its netCDF and CSV downloads leave unsaid."""

import re
from dataclasses import replace

from sizing.readers.table.headings import Heading, Headings
from sizing.readers.table.sheet import Sheet
from sizing.readers.time.clock import UTC

# Sums and means are over the time that ends at the stamp. Winds hold at the stamp itself.
_SUMS = ("ssrd", "ssrdc", "ssr", "fdir", "cdir", "strd", "tisr")
_MEANS = ("msdwswrf", "msdrswrf", "avg_sdswrf", "avg_sdirswrf")
_WINDS = re.compile(r"[uv](?:10|100|200)|si10|fg10|i10fg")


def with_conventions(sheet: Sheet) -> Sheet:
    """The sheet with ERA5's clock and units, if it has ERA5's names and is as downloaded."""
    names = [heading.name.partition(" ")[0] for heading in sheet.headings]
    has_sums, has_winds = bool({*names} & {*_SUMS, *_MEANS}), any(map(_WINDS.fullmatch, names))
    if "valid_time" in names:
        is_era5 = has_sums or has_winds or "t2m" in names
    else:  # a mast's own file may have a u10 too, but seldom a place and a zone
        is_placed = bool(sheet.location or sheet.clock.zone)
        is_era5 = sheet.format.startswith("netCDF") and (has_sums or (has_winds and is_placed))
    if not is_era5:
        return sheet
    places = {at for at, name in enumerate(names) if name in ("latitude", "longitude")}
    zone = sheet.clock.zone
    return replace(
        sheet,
        format=f"ERA5: {sheet.format}",
        headings=Headings(map(_heading, names, sheet.headings)),
        clock=replace(sheet.clock, zone=zone if zone and zone.name != "UTC" else UTC),
        labels=sheet.labels | places,
    )


def _heading(name: str, heading: Heading) -> Heading:
    if name in (*_SUMS, *_MEANS):
        unit = heading.unit or ("J/m2" if name in _SUMS else "W/m2")
        return replace(heading, unit=unit, ends_interval=True)
    return replace(heading, unit=heading.unit or "m/s") if _WINDS.fullmatch(name) else heading
