"""Write a result's files, and open them again."""

import json
from importlib import import_module
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any

import xarray as xr

from sim.waiting import interruptibly
from sizing.errors import InputError
from sizing.results.migration import migrated
from sizing.results.plain import plain
from sizing.studies.provenance import FORMAT_VERSION

# Each command's kind of result. `results`, `reporting` and `cli` hold one module per kind.
KINDS = {
    "run": "design",
    "simulate": "design",
    "surface": "surface",
    "sweep": "sweep",
    "fluctuation": "fluctuation",
    "fit-turbine": "fit",
    "site": "site",
}
_BYTES_AT_ONCE = 1 << 26  # Ctrl-C waits for a write


def module_for(result: xr.Dataset, package: str) -> ModuleType:
    """The module of `package` that handles this kind of result."""
    return import_module(f"{package}.{KINDS[result.attrs['command']]}")


def summary(result: xr.Dataset) -> dict[str, Any]:
    """The content of `summary.json`: plain values, with None in place of NaN."""
    result = migrated(result)
    facts = module_for(result, "sizing.results").summarise(result)
    for name in ("data", "own_controller"):
        if name in result.attrs:
            facts[name] = json.loads(result.attrs[name])
    facts["warnings"] = json.loads(result.attrs["warnings"])
    for name in ("command", "format_version", "package_version", "input_hash"):
        facts[name] = result.attrs[name]
    facts["library_versions"] = json.loads(result.attrs["library_versions"])
    return {key: plain(value) for key, value in facts.items()}


def write_result(result: xr.Dataset, folder: Path) -> None:
    """Write everything but the report."""
    result = migrated(result)
    text = json.dumps(summary(result), indent=2, ensure_ascii=False, allow_nan=False)
    (folder / "summary.json").write_text(text + "\n", encoding="utf-8")
    # HDF5 can crash on a full disk, so it writes to memory and Python writes the file.
    _write_bytes(folder / "result.nc", interruptibly(lambda: result.to_netcdf(engine="h5netcdf")))
    module_for(result, "sizing.results").export(result, folder)


def _write_bytes(path: Path, content: memoryview) -> None:
    with path.open("wb") as file:
        for first in range(0, len(content), _BYTES_AT_ONCE):
            file.write(content[first : first + _BYTES_AT_ONCE])


def load_result(folder: str | PathLike[str]) -> xr.Dataset:
    """Open a stored result, given its folder or its `result.nc`."""
    path = Path(folder) / "result.nc" if Path(folder).is_dir() else Path(folder)
    try:
        result = xr.load_dataset(path, engine="h5netcdf", decode_timedelta=False)
    except (OSError, ValueError):
        state = "is not a readable result" if path.exists() else "does not exist"
        raise InputError(f"{path} {state}. Give a folder that a sizing command wrote.") from None
    version = result.attrs.get("format_version")
    if version is None:
        raise InputError(
            f"{path} has no format version. Give a folder that a sizing command wrote."
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade bess-sizing."
        )
    return migrated(result)
