"""A setting that may be fixed, searched over a range, or chosen from a list."""

import keyword
import math
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

from pydantic import BeforeValidator

from sizing.config.fields import Table, seconds


class Values(Table):
    values: tuple[int | float, ...]


class Durations(Table):
    values: tuple[str, ...]


DurationSetting = str | tuple[str, str] | Durations
Setting = float | tuple[float, float] | Values
WholeSetting = int | tuple[int, int] | Values
Argument = int | float | tuple[int | float, int | float] | Values
"""A setting that keeps apart 1 and 1.0."""

_FORMS = "a number, a range [low, high] or {values = [...]}"


def each(wanted: str, accepts: Callable[[float], bool]) -> BeforeValidator:
    """Check a setting's form, and that `accepts` holds for every number in it."""

    def check(setting: Any) -> Any:
        if setting is None or isinstance(setting, Values):
            return setting
        is_list = isinstance(setting, Mapping)
        if is_list and (
            set(setting) != {"values"} or not isinstance(setting["values"], list | tuple)
        ):
            raise ValueError(f"write {_FORMS}")
        is_range = isinstance(setting, list | tuple)
        numbers = setting["values"] if is_list else setting if is_range else [setting]
        if not numbers or (is_range and len(numbers) != 2):
            raise ValueError(f"{setting} has {len(numbers)} numbers; write {_FORMS}")
        for number in numbers:
            if isinstance(number, bool) or not isinstance(number, Real):
                raise ValueError(f"{number!r} is not a number; write {_FORMS}")
            if not (math.isfinite(number) and accepts(float(number))):
                raise ValueError(f"it must be {wanted}, not {number}")
        if is_range and numbers[0] > numbers[1]:
            raise ValueError(f"the range runs backwards; write [{numbers[1]}, {numbers[0]}]")
        return setting

    return BeforeValidator(check)


def each_argument() -> BeforeValidator:
    """A table of settings by name."""
    check: Any = each("a finite number", lambda _: True).func

    def checked(table: Any) -> Any:
        if table is not None and not isinstance(table, Mapping):
            raise ValueError("write a table, such as settings = { gain = [0.01, 1] }")
        for name, setting in (table or {}).items():
            try:
                if not str(name).isidentifier() or keyword.iskeyword(name):
                    raise ValueError("no argument can have this name")
                check(setting)
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
        return table

    return BeforeValidator(checked)


def _in_seconds(setting: Any) -> Any:
    if isinstance(setting, Mapping | Durations):
        return {key: _in_seconds(value) for key, value in dict(setting).items()}
    if isinstance(setting, list | tuple):
        return tuple(map(_in_seconds, setting))
    return None if setting is None else seconds(str(setting))


def each_duration() -> BeforeValidator:
    """The same forms, of durations."""
    check: Any = each("above zero", lambda _: True).func

    def checked(setting: Any) -> Any:
        check(_in_seconds(setting))
        return setting

    return BeforeValidator(checked)


def in_seconds(setting: DurationSetting | None) -> Setting | None:
    numbers = _in_seconds(setting)
    return Values(**numbers) if isinstance(numbers, dict) else numbers


def fixed(setting: Setting | None) -> float | None:
    """The setting's one value, if it has just one."""
    if setting is None:
        return None
    low, high = extent(setting)
    return low if low == high else None


def converted(setting: Setting, convert: Callable[[float], float]) -> Setting:
    if isinstance(setting, Values):
        return Values(values=tuple(map(convert, setting.values)))
    low, high = map(convert, extent(setting))
    return (low, high) if isinstance(setting, tuple) else low


def extent(setting: Setting) -> tuple[float, float]:
    """The least and the greatest value that the setting allows."""
    if isinstance(setting, Values):
        return min(setting.values), max(setting.values)
    return setting if isinstance(setting, tuple) else (setting, setting)
