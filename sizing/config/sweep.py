"""[sweep]: the keys to vary, and their values."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from itertools import islice
from os import PathLike, fspath
from typing import Any

from pydantic import ConfigDict, model_validator

from sizing.config.bounds import MOST_ENTRIES, check_values
from sizing.config.fields import FilePath, Table

_EXAMPLE = '"limits.0.max_kw" = [300, 400]'


class SweepConfig(Table):
    """For `sizing sweep`: any dotted keys, each with a list of values, as in
    `"limits.0.max_kw" = [300, 400]`. Every combination is sized. Other commands ignore it."""

    model_config = ConfigDict(extra="allow")

    folder: FilePath
    """Where the swept relative paths start from. Defaults to the config's folder."""

    @model_validator(mode="before")
    @classmethod
    def _lists_of_values(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        axes: dict[str, Any] = {}
        for key, values in dotted(table):
            if key in axes:
                raise ValueError(f"{key} is given twice; merge the two lists")
            axes[key] = values if key == "folder" else _axis(key, values)
        check_values(axes, "[sweep]")  # now that arrays are lists
        return {"folder": ".", **axes}

    @property
    def axes(self) -> dict[str, list[Any]]:
        """Each swept key's values, as they were written."""
        return dict(self.model_extra or {})


def dotted(table: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Keys with plain values, without the nesting that TOML gives to unquoted dotted keys."""
    for name, value in table.items():
        if isinstance(value, Mapping) and set(value) == {"values"}:
            yield f"{prefix}{name}", _plain(value["values"])
        elif isinstance(value, Mapping) and value:
            yield from dotted(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", _plain(value)


def _axis(key: str, values: Any) -> list[Any]:
    if key.partition(".")[0] == "sweep":
        raise ValueError(f"{key}: a sweep cannot vary itself; name a key of another table")
    if not isinstance(values, list):
        raise ValueError(f"{key} needs a list of values, not {values!r}; write it as {_EXAMPLE}")
    if not values:
        raise ValueError(f"{key} has no values; give it some, or remove it")
    return values


def _plain(value: Any) -> Any:
    """Arrays, ranges, paths and dates as the lists and text that a config file would hold."""
    if value is None or type(value) in (str, bool, int, float):
        return value
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if getattr(getattr(value, "dtype", None), "kind", None) == "M" and not value.shape:
        return str(value)  # numpy would give a fine time as a count of nanoseconds
    if getattr(value, "shape", None) == ():
        return _plain(value.item())
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_plain(item) for item in islice(value, MOST_ENTRIES + 1)]  # it may have no end
    return str(value)
