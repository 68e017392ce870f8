"""Show how data files are read."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from sim.arrays import Floats
from sizing.config.data import Column, DataConfig
from sizing.errors import InputError, NotReplacedError
from sizing.readers.files import read_files
from sizing.readers.log import Log
from sizing.readers.survey import Survey, survey
from sizing.studies.data_files import Files, data_config
from sizing.studies.export import check_export, write_export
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
    if export is not None:
        check_export(Path(export), data.files)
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
            write_export(record, Path(export), data.files)
        except InputError as error:
            refusal = NotReplacedError.of(error)
            refusal.answer = facts
            raise refusal from error.__cause__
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
