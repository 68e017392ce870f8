"""A record's irradiance and its place, checked before any sun is put over them."""

import numpy as np

from sim.arrays import Floats
from sizing.config.plant import LocationConfig
from sizing.errors import InputError
from sizing.readers.columns.units import convert
from sizing.readers.record import Record
from sizing.readers.sources.examples import example_location

# A pyranometer reads a little under zero at night, and bright cloud can add half to full sun.
_LOWEST_W_M2, _HIGHEST_W_M2 = -100, 2000
_DARK_W_M2 = 10


def irradiance_w_m2(record: Record, position: int) -> tuple[Floats, list[str]]:
    """A column as irradiance, with impossible values missing, and any warnings about it."""
    values = convert(record, position, "irradiance")
    name = record.values.columns[position]
    too_bright = values > _HIGHEST_W_M2
    lit = np.count_nonzero(values > _DARK_W_M2)
    if np.count_nonzero(too_bright) > lit / 4:
        raise InputError(
            f"Column {name!r} reaches {np.nanmax(values):,.0f} W/m2, and sunlight stays under "
            f"{_HIGHEST_W_M2:,}. Check data.column and data.unit; if that number marks a missing "
            "sample, list it in data.missing."
        )
    warnings = []
    impossible = too_bright | (values < _LOWEST_W_M2)
    if count := np.count_nonzero(impossible):
        values = np.where(impossible, np.nan, values)
        warnings.append(
            f"Column {name!r} has {count:,} values outside {_LOWEST_W_M2} to {_HIGHEST_W_M2:,} "
            "W/m2, which are taken as missing. Leave a faulty period out with data.exclude."
        )
    if not lit:
        warnings.append(
            f"Column {name!r} never passes {_DARK_W_M2} W/m2, which is darkness. If it is in "
            'kW/m2, set data.unit = "kW/m2".'
        )
    return values, warnings


def place_of(
    record: Record, location: LocationConfig | None
) -> tuple[LocationConfig | None, list[str]]:
    """The config's location, or the record's own where it has one, and any warning."""
    own = example_location(record)
    if own is None or location is None:
        return location or own, []
    if np.allclose(
        [own.latitude, own.longitude], [location.latitude, location.longitude], atol=0.1
    ):
        return location, []
    return own, [
        f"The example's sun is that of latitude {own.latitude:g}, longitude {own.longitude:g}, so "
        "that place is used. [location] will apply once [data] names your own file."
    ]
