"""Put a result in its folder."""

from os import PathLike
from pathlib import Path

import xarray as xr

from sizing.files import staged
from sizing.results.store import write_result


def save(result: xr.Dataset, folder: str | PathLike[str], *, report: bool = True) -> None:
    """Write a result's files. If anything fails, the folder keeps what it had."""
    with staged(Path(folder)) as scratch:
        write_result(result, scratch)
