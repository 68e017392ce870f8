"""Show how data files are read."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from sim.arrays import Floats
from sizing.config.data import Column, DataConfig
from sizing.disk import beside
from sizing.disk.spreadsheet import write_csv
from sizing.disk.staging import staged
from sizing.errors import InputError, NotReplacedError
from sizing.readers.columns.units import unit_in_name, without_unit
from sizing.readers.files import read_files
from sizing.readers.log import Log
from sizing.readers.record import Record
from sizing.readers.sources.source import find_files
from sizing.readers.survey import Survey, survey
from sizing.studies.data_files import Files, data_config
from sizing.studies.provenance import coverage


def inspect(
    files: Files,
    column: Column | None = None,
    *,
    export: str | PathLike[str] | None = None,
    **keys: Any,
) -> dict[str, Any]:
    """How the files are read, with coverage, warnings and figures in the files' own units.

    `keys` are those of [data], such as `timezone`. With no column, every column of values is
    summarised, but not checked. `export` names a clean CSV to write.
    """
    data = data_config(files, {"column": column, **keys})
    found, log = survey(data), Log()
    positions = _positions(found, data)
    is_chosen = bool(data.columns) or len(positions) == 1
    wanted = data.columns or [found.label(position) for position in positions]
    record = read_files(data, wanted, (), log, check=is_chosen)
    values = record.values.to_numpy()
    columns = {
        position: {"number": position + 1, "name": heading.name, "unit": heading.unit}
        for position, heading in enumerate(found.headings)
    }
    for position, name, series in zip(positions, record.values.columns, values.T, strict=True):
        columns[position] |= {"unit": record.units[name], **_figures(series)}
    missing = np.isnan(values).all(axis=1)
    covered = coverage(record.values.index, missing, record.step_s, record.utc)
    facts: dict[str, Any] = json.loads(covered["data"])
    if len(positions) == 1:
        name = record.values.columns[0]
        facts |= {"column": name, "unit": record.units[name], **_figures(values[:, 0])}
    facts |= {
        "timezone": str(record.zone) if record.zone else None,
        "read": {
            topic.lower().replace(" ", "_"): list(notes) for topic, notes in log.facts.items()
        },
        "columns": list(columns.values()),
        "warnings": list(record.warnings),
    }
    if export is not None:
        try:
            _export(record, Path(export), data)
        except NotReplacedError as error:
            error.answer = facts
            raise
    return facts


def _positions(found: Survey, data: DataConfig) -> list[int]:
    if data.columns:
        return [found.headings.find(column, found.source) for column in data.columns]
    if not found.measured:
        raise InputError(
            f"{found.source} has no column of numbers besides its time. "
            f"Check the export; its columns are: {found.headings.listing()}."
        )
    return list(found.measured)


def _figures(values: Floats) -> dict[str, Any]:
    valid = values[~np.isnan(values)]
    figures: dict[str, Any] = {"mean": valid.mean, "min": valid.min, "max": valid.max}
    return {
        "missing": len(values) - len(valid),
        **{name: float(figure()) if len(valid) else None for name, figure in figures.items()},
    }


def _export(record: Record, path: Path, data: DataConfig) -> None:
    if path.exists() and any(path.samefile(file) for file in find_files(data.files)):
        raise InputError(f"{path} is one of the files being read. Export to another name.")
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of the CSV file to write.")
    table = record.values.rename(columns=lambda name: _with_unit(name, record.units[name]))
    table = table.tz_localize("UTC") if record.utc else table
    with staged(path.parent, keep=beside.as_file) as scratch:
        write_csv(table.reset_index(allow_duplicates=True), scratch / path.name)


def _with_unit(name: str, unit: str | None) -> str:
    stated = unit_in_name(name)
    if unit is None or unit == stated:
        return name
    return f"{without_unit(name) if stated else name} [{unit}]"
