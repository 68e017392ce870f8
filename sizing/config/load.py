"""Read a config from a TOML file or a dict."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from sizing.config.bounds import check_values, checked_text
from sizing.config.origin import Origin
from sizing.config.overrides import with_first_swept, with_overrides
from sizing.config.problems import explain
from sizing.config.schema import Config
from sizing.disk.text import decode_text
from sizing.errors import InputError

ConfigSource = Config | Mapping[str, Any] | str | PathLike[str]


def load_config(source: ConfigSource, overrides: Mapping[str, Any] | None = None) -> Config:
    """Check a TOML file or a dict, after setting dotted keys such as `limits.0.max_kw`.

    Relative paths start from the file's folder, or from the working folder for a dict.
    Raises `InputError` with every problem found.
    """
    name, folder, origin = "config", Path.cwd(), Origin()
    if isinstance(source, Config):
        if not overrides:
            return source
        tables = source.as_given()
    elif isinstance(source, Mapping):
        tables = dict(source)
        check_values(tables, name)
    else:
        path = Path(source)
        name, folder, tables = str(path), path.resolve().parent, read_toml(path)
        if path.is_file():  # a pipe cannot be read again
            origin = Origin(str(path.resolve()), dict(overrides or {}))
    check_values(overrides, name)
    config = _check_with_swept(with_overrides(tables, overrides or {}), folder, name)
    config._origin = origin
    return config


def origin_of(config: Config) -> Origin:
    """The file that it was loaded from, and the keys that were set over it."""
    return config._origin


def _check_with_swept(tables: dict[str, Any], folder: Path, name: str) -> Config:
    try:
        return check_tables(tables, folder, name)
    except InputError:
        # A key that is needed may be given under [sweep] alone.
        with suppress(InputError):
            return check_tables(with_first_swept(tables), folder, name)
        raise


def check_tables(tables: dict[str, Any], folder: Path, name: str) -> Config:
    """Relative paths start from `folder`, and a problem is said to be in `name`."""
    try:
        return Config.model_validate(tables, context={"folder": folder})
    except ValidationError as error:
        raise InputError(explain(error, Config, name)) from None


def read_toml(path: Path) -> dict[str, Any]:
    """The tables of a TOML file in any common encoding, with Windows paths taken as typed."""
    try:
        text, _ = decode_text(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check the path; `sizing init` writes a config."
        ) from None
    text = re.sub(r"\r\n?", "\n", text)
    text = re.sub(r"(?m)^```\w*$", "", text)  # the fence of a block copied from a page
    text = _STRING_OR_COMMENT.sub(_keep_backslashes, text)
    try:
        tables = tomllib.loads(checked_text(text, str(path)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Write each line as key = value, with text in "
            'straight quotes ("10min") and numbers with a decimal point and no unit.'
        ) from None
    check_values(tables, str(path))
    return tables


_STRING = r'"(?:[^"\\\n]|\\.)*"'
# The last two: a folder that ends in a backslash, and a no-break or full-width space.
_STRING_OR_COMMENT = re.compile(rf"""#[^\n]*|'[^'\n]*'|{_STRING}|"[^"\n]*\\"|[\xa0\u3000]""")
_MEANT_AS_ESCAPES = re.compile(r'"(?:[^"\\]|\\[\\"]|\\u[0-9a-fA-F]{4})*"|"\\t"')


def _keep_backslashes(match: re.Match[str]) -> str:
    r"""TOML reads "data\new.csv" as holding a line break, which no user means."""
    text = match[0]
    if text.isspace():
        return " "
    if not text.startswith('"') or _MEANT_AS_ESCAPES.fullmatch(text):
        return text
    return re.sub(r'\\(?!".)', r"\\\\", text)
