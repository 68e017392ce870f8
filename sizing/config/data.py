"""[data]: where the measurements are, and what a file cannot say about itself."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from difflib import get_close_matches
from functools import cache
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, field_validator, model_validator

from sizing.config.fields import Duration, FilePath, Table


def moment(text: str) -> datetime:
    """A year, a month, a date or a time, written year first."""
    iso = re.sub(r"\s*UTC$", "+00:00", text.strip()).replace("/", "-")
    if short := re.fullmatch(r"(\d{4})(-\d\d)?", iso):
        iso = f"{short[1]}{short[2] or '-01'}-01"
    try:
        return datetime.fromisoformat(iso)
    except ValueError:
        raise ValueError(
            f'{text!r} is not a time; write it year first, as "2016-06-01" or "2016-06-01 12:00"'
        ) from None


@cache
def zone(name: str) -> tzinfo:
    """A named zone such as "Europe/Berlin", or an offset such as "+09:00" or "UTC-5"."""
    offset = re.fullmatch(r"(?:UTC|GMT)?\s*([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?", name.upper())
    if offset:
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(-size if offset[1] == "-" else size)
    if name.upper() in ("UTC", "GMT", "Z"):
        return UTC
    known = {key.lower(): key for key in available_timezones()}
    if name.lower() in known:
        return ZoneInfo(known[name.lower()])
    close = get_close_matches(name.lower(), known, n=1, cutoff=0.7)
    example = known[close[0]] if close else "Europe/Berlin"
    raise ValueError(f'{name!r} is not a time zone; write a name such as "{example}", or "+09:00"')


def _checked_moment(value: object) -> str:
    text = value.isoformat() if isinstance(value, date) else str(value)
    moment(text)
    return text


def _checked_zone(name: str) -> str:
    zone(name)
    return name


def _checked_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(
            f'{name!r} is not an encoding; write one such as "utf-8", "cp1252" or "cp932"'
        ) from None
    return name


def _checked_label(value: object) -> object:
    """TOML reads some names as a date or a flag."""
    if not isinstance(value, str | int | float | date):
        raise ValueError("give one value, as text or a number; to add units up, use [[sources]]")
    return str(value) if isinstance(value, bool | date) else value


def _in_order(first: str, last: str) -> bool:
    a, b = moment(first), moment(last)
    # A time with an offset and one without can only be compared once the file is read.
    return (a.tzinfo is None) != (b.tzinfo is None) or a < b


Moment = Annotated[str, BeforeValidator(_checked_moment)]
Column = int | str
Columns = Sequence[Column]
Label = Annotated[str | int | float, BeforeValidator(_checked_label)]


class DataConfig(Table):
    """The measured or modelled record."""

    file: FilePath | tuple[FilePath, ...] | None = None
    """A path, a folder, a glob or a list of them, in any order."""
    example: str | None = None
    """A built-in record, in place of `file`."""
    column: Column | tuple[Column, ...] | None = None
    """The column's name, or its number from 1. Not needed if the file has only one."""
    where: dict[str, Label] | None = None
    """The rows to keep of a table that stacks several series, as { turbine = "T2" }, or the
    point to take from a netCDF grid, as { latitude = 52.25, longitude = 4.5 }."""
    unit: str | None = None
    """The column's unit, if the file does not say it: m/s, km/h, mph, knots; W, kW, MW, GW;
    W/m2, kW/m2; or the energy in each step, such as kWh."""
    start: Moment | None = None
    """The first time to use, inclusive."""
    end: Moment | None = None
    """Where to stop, exclusive."""
    exclude: tuple[tuple[Moment, Moment], ...] = ()
    """Periods to treat as missing, each as [from, until]; `until` is exclusive."""
    missing: tuple[float, ...] = ()
    """Numbers that stand for a missing sample, besides the usual codes such as -999."""
    time_column: Column | tuple[Column, ...] | None = None
    """The column that holds the time, or a list of those that it is split over."""
    time_format: str | None = None
    """How times are written: "day-first", "month-first", "year-first", or a pattern such as
    "%d/%m/%Y %H:%M"."""
    timezone: Annotated[str, AfterValidator(_checked_zone)] | None = None
    """The plant's zone, and that of times that state none: a name such as "Europe/Berlin", or
    "+09:00"."""
    stamps: Literal["start", "end"] | None = None
    """Which end of its interval a time marks, in place of what the file says. "end" moves every
    sample one step earlier."""
    first_time: Moment | None = None
    """The time of the first row, for a file with no time column."""
    step: Duration | None = None
    """The time between rows, for a file with no time column. With a time column, the step to
    average the rows to."""
    duplicates: Literal["first", "last", "missing"] | None = None
    """What to keep where rows give different values for one time."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where numbers such as 1.234 could be read either way."""
    sheet: int | str | None = None
    """A workbook's sheet, or a table of a JSON file or an AEMO report, by name or by number from
    1."""
    encoding: Annotated[str, AfterValidator(_checked_encoding)] | None = None
    """The encoding of a text file, such as "cp932", in place of the guess."""

    def __hash__(self) -> int:
        return hash(tuple(value for key, value in self if key != "where"))  # a dict has no hash

    @field_validator("where", mode="before")
    @classmethod
    def _where_is_a_table(cls, value: Any) -> Any:
        if value is not None and not isinstance(value, Mapping):
            raise ValueError('give the column and its value, as where = { turbine = "T2" }')
        return {str(key): label for key, label in value.items()} if value else None

    @field_validator("missing", mode="before")
    @classmethod
    def _one_code_as_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, int | float) else value

    @field_validator("exclude", mode="before")
    @classmethod
    def _one_period_as_list(cls, value: Any) -> Any:
        if isinstance(value, list | tuple) and value and not isinstance(value[0], list | tuple):
            value = [value]
        if not isinstance(value, list | tuple) or any(
            not isinstance(period, list | tuple) or len(period) != 2 for period in value
        ):
            raise ValueError('write pairs of times, as [["2017-08-11", "2017-09-01"]]')
        return value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.file is not None and self.example is not None:
            raise ValueError("give file or example, not both")
        if self.start and self.end and not _in_order(self.start, self.end):
            raise ValueError(f"end ({self.end}) must come after start ({self.start})")
        for first, last in self.exclude:
            if not _in_order(first, last):
                raise ValueError(f"in exclude, {last} must come after {first}; it is exclusive")
        return self

    def without_period(self) -> Self:
        return self.model_copy(update={"start": None, "end": None, "exclude": ()})

    @property
    def files(self) -> tuple[str, ...]:
        return (self.file,) if isinstance(self.file, str) else self.file or ()

    @property
    def columns(self) -> tuple[Column, ...]:
        return _as_tuple(self.column)

    @property
    def time_columns(self) -> tuple[Column, ...]:
        return _as_tuple(self.time_column)


def _as_tuple(columns: Column | tuple[Column, ...] | None) -> tuple[Column, ...]:
    return (columns,) if isinstance(columns, int | str) else columns or ()
