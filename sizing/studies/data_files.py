"""The [data] table of the commands that start from files in place of a config."""

from collections.abc import Mapping, Sequence
from os import PathLike, fspath
from typing import Any

from sizing.config.data import DataConfig
from sizing.config.load import load_config

Files = str | PathLike[str] | Sequence[str | PathLike[str]]


def data_config(files: Files, keys: Mapping[str, Any]) -> DataConfig:
    """The checked table. Keys set to None are left out."""
    paths = [files] if isinstance(files, str | PathLike) else files
    given = {key: value for key, value in keys.items() if value is not None}
    return (
        load_config({"data": {"file": [fspath(path) for path in paths], **given}}).data
        or DataConfig()
    )
