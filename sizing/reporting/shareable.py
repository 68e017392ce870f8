"""A result as its report shows it. Reports are sent on, so the author's folders stay out."""

import json
import re
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from sizing.reporting.paths import Shortener, is_absolute, parts_of, short_names
from sizing.results.migration import migrated
from sizing.results.plain import config_of
from sizing.studies.site.choices import UNTOLD_FOLDER

# Of a layout's rows and of a measured turbine, `layout` and `turbine` are names.
_PATH_KEY = re.compile(r"(\bfile|(?<!measured)\.turbine|\bsite\.(layout|flow|exclusions))$")
_MESSAGES = ("reason", "warning")


def shareable(result: xr.Dataset) -> xr.Dataset:
    """A copy with short file names in its config, its messages and a sweep's labels."""
    result = migrated(result)
    config = config_of(result)
    folder = config.get("sweep", {}).pop("folder", "")
    names, texts = _names_and_texts(config, folder)
    config = _each_text(config, lambda key, text: names.get(text, text) if _is_path(key) else text)
    swept = list(result["cost"].dims) if result.attrs["command"] == "sweep" else []
    for name, coordinate in result.coords.items():
        if name not in swept and coordinate.dtype.kind in "OU":
            texts += map(str, coordinate.to_numpy().flat)
    shorten = cache(Shortener(names, [folder] if folder else [], texts))
    warnings = [shorten(warning) for warning in json.loads(result.attrs["warnings"])]
    shown = result.assign_attrs(config=json.dumps(config), warnings=json.dumps(warnings))
    if "config_origin" in result.attrs:
        origin = _origin(**json.loads(result.attrs["config_origin"]))
        shown.attrs["config_origin"] = json.dumps(origin)
    for name in (*swept, *_MESSAGES):
        if name in result.variables and (given := result.variables[name]).dtype.kind in "OU":
            values = np.frompyfunc(shorten, 1, 1)(given.to_numpy())
            shown[name] = given.dims, values, given.attrs
    return shown


def _origin(file: str, overrides: dict[str, Any]) -> dict[str, Any]:
    """The config's name. A full path becomes the way down from its folder, if there is one."""
    *folder, name = parts_of(file) or ("",)

    def told(key: str, text: str) -> str:
        if not (_is_path(re.sub("[\"']", "", key)) and is_absolute(text)):
            return text
        parts = parts_of(text)
        # From the top of a disk, the way down is the full path.
        if len(folder) > 1 and list(parts[: len(folder)]) == folder:
            return "/".join(parts[len(folder) :]) or "."
        return f"{UNTOLD_FOLDER}/{short_names([text])[parts]}"

    return {"file": name, "overrides": _each_text(overrides, told)}


def paths_and_texts(config: dict[str, Any]) -> tuple[list[str], list[str]]:
    """The config's values that name files, folders or globs, and all its other text."""
    paths: list[str] = []
    texts: list[str] = []
    _each_text(config, lambda key, text: (paths if _is_path(key) else texts).append(text))
    return paths, texts


def _names_and_texts(config: dict[str, Any], folder: str) -> tuple[dict[str, str], list[str]]:
    """The short name of each absolute path, and all the text that is no path.

    A swept relative path starts from `folder`, and keeps the name that its author gave it.
    """
    paths, texts = paths_and_texts(config)
    absolute = [path for path in paths if is_absolute(path)]
    relative = {f"{folder}/{path}": path for path in paths if folder and not is_absolute(path)}
    short = short_names([*absolute, *relative])
    short |= {parts_of(path): written for path, written in relative.items()}
    return {path: short[parts_of(path)] for path in (*absolute, *relative)}, texts


def _is_path(key: str) -> bool:
    return bool(_PATH_KEY.search(re.sub(r"\.\d+\b", "", key)))


def _each_text(value: Any, change: Callable[[str, str], object], key: str = "") -> Any:
    """A copy in which `change` has been given each text and its dotted key."""
    if isinstance(value, dict):
        return {name: _each_text(item, change, f"{key}.{name}") for name, item in value.items()}
    if isinstance(value, list):
        return [_each_text(item, change, key) for item in value]
    return change(key, value) if isinstance(value, str) else value
