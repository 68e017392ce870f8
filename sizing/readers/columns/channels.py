"""What each column of a record is called, and the unit that it is in."""

from collections.abc import Sequence
from dataclasses import dataclass

from sizing.config.data import Columns, DataConfig
from sizing.errors import InputError
from sizing.readers.columns.extract import Extract
from sizing.readers.columns.units import checked_unit, known_unit, looks_like_direction
from sizing.readers.log import Log


@dataclass(frozen=True)
class Channel:
    """One column of the record."""

    name: str
    unit: str | None
    is_direction: bool = False


def find_channels(
    parts: Sequence[Extract], data: DataConfig, columns: Columns, directions: int, log: Log
) -> list[Channel]:
    """Each column's name and unit. `data.unit` is for the columns that `data.column` names."""
    channels = []
    count = len(parts[0].headings) - directions
    for position, heading in enumerate(parts[0].headings):
        name, stated = heading.name, _one_unit(parts, position)
        if position >= count:
            channels.append(Channel(name, "°", is_direction=True))
            continue
        is_main = not columns or not data.columns or columns[position] in data.columns
        channel = Channel(name, stated, is_direction=looks_like_direction(name, stated))
        if is_main and data.unit:
            channel = Channel(name, checked_unit(data.unit))
            if stated and known_unit(stated) not in (None, channel.unit):
                log.warn(
                    f"The file gives {name!r} in {stated}, but data.unit says {channel.unit}, "
                    "which was used."
                )
        elif is_main and stated is None and not channel.is_direction:
            log.warn(
                f"The file states no unit for {repr(name) if count == 1 else 'the columns'}. Wind "
                "is taken to be in m/s, power in kW and irradiance in W/m2. Set data.unit to be "
                "sure."
            )
        channels.append(channel)
    return channels


def _one_unit(parts: Sequence[Extract], position: int) -> str | None:
    units = {p.headings[position].unit: p.rows.name for p in parts if p.headings[position].unit}
    if len(units) > 1 and any(known_unit(unit or "") for unit in units):
        (a, here), (b, there) = list(units.items())[:2]
        raise InputError(
            f"{parts[0].headings[position].name!r} is in {a} in {here} but in {b} in {there}. "
            "Export the files in one unit."
        )
    return next(iter(units), None)
