"""A record as clean CSV, for `inspect --export`."""

import os
import re
import zlib
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from sizing.disk.spreadsheet import write_csv
from sizing.disk.staging import staged
from sizing.errors import InputError
from sizing.readers.columns.units import unit_in_name, without_unit
from sizing.readers.record import Record
from sizing.studies.overwriting import Recogniser, check_overwriting

_HEAD_BYTES = 1 << 22
_MARK_SPAN_NS = 10**7
_HEADER = re.compile(rb'(?:\xef\xbb\xbf)?time(?:,(?:"[^"]*")+|,[^,"\r\n]*)+\n')
_ROW = re.compile(
    rb"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(?:\.\d{6})?)Z?"
    rb"(?:,(?:-?(?:\d+(?:\.\d*[1-9])?(?:e[+-]\d+)?|inf))?)+"
)
_SERIES_OF_RESULTS = ("dispatch.csv", "series.csv")  # spelt just as an export is


def check_export(path: Path, inputs: Sequence[str]) -> None:
    """Refuse a place that cannot be written, or that holds anything but an earlier export."""
    with staged(path.parent):
        _check_name(path, inputs, _is_spelt_as_export)


def write_export(record: Record, path: Path, inputs: Sequence[str]) -> None:
    table = record.values.rename(columns=lambda name: _with_unit(name, record.units[name]))
    table = table.tz_localize("UTC") if record.utc else table
    with staged(path.parent, keep=True) as scratch:
        write_csv(table.reset_index(allow_duplicates=True), new := scratch / path.name)
        # Never earlier than now, or a build tool would take it for stale.
        marked_ns = (now_ns := new.stat().st_mtime_ns) + (_mark_ns(new) - now_ns) % _MARK_SPAN_NS
        with suppress(OSError):
            os.utime(new, ns=(marked_ns, marked_ns))
        _check_name(path, inputs, partial(_is_earlier_export, new))


def _check_name(path: Path, inputs: Sequence[str], recognises: Recogniser) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of the CSV file to write.")
    check_overwriting([path], recognises, inputs, "Export to another name, or move that file.")


def _mark_ns(path: Path) -> int:
    """CSV has no room for a mark, so it goes in the last digits of the file's time."""
    with path.open("rb") as file:
        return zlib.crc32(file.read(_HEAD_BYTES)) * 100 % _MARK_SPAN_NS  # NTFS counts in 100 ns


def _is_earlier_export(new: Path, path: Path) -> bool:
    """A copy loses the mark, and earlier releases made none. Then the headings must be the same."""
    with new.open("rb") as ours, path.open("rb") as theirs:
        is_alike = ours.readline() == theirs.readline(_HEAD_BYTES)
    is_marked = path.stat().st_mtime_ns % _MARK_SPAN_NS == _mark_ns(path)
    return (is_marked or is_alike) and _is_spelt_as_export(path)


def _is_spelt_as_export(path: Path) -> bool:
    if path.name.lower() in _SERIES_OF_RESULTS and os.path.lexists(path.with_name("result.nc")):
        return False
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if not (header := _HEADER.match(head)):
        return False
    *lines, rest = head[header.end() :].split(b"\n")
    times = [row[1].decode() for row in map(_ROW.fullmatch, lines) if row]
    if not lines or len(times) < len(lines) or (rest and len(head) < _HEAD_BYTES):
        return False
    try:
        steps_us = np.diff(np.array(times, "datetime64[us]")).astype(int)
    except ValueError:
        return False
    return bool((abs(np.diff(steps_us)) <= 1).all())  # a step may be no whole microsecond


def _with_unit(name: str, unit: str | None) -> str:
    stated = unit_in_name(name)
    if unit is None or unit == stated:
        return name
    return f"{without_unit(name) if stated else name} [{unit}]"
