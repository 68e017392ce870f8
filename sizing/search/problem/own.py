"""A user's own function and the config's settings for it, as a kind of controller."""

import inspect
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from sim.own.faults import ControllerFaultError
from sim.own.function import OwnFunction
from sim.own.reached import fingerprint
from sizing.config.search import ControllerConfig
from sizing.config.settings import Setting, Values, extent
from sizing.errors import InputError, nearest
from sizing.kinds.controllers import OWN
from sizing.kinds.controllers.own import ARGUMENT, START_SOC, OwnKind, range_of
from sizing.kinds.dimension import Dimension
from sizing.language.phrases import listed
from sizing.plant.clock import first_midnight
from sizing.plant.series import PlantSeries
from sizing.readers.controller import definition_of

_START_SOC = inspect.Parameter(START_SOC, inspect.Parameter.KEYWORD_ONLY, default=0.5)


def own_kind(function: OwnFunction | None, config: ControllerConfig) -> OwnKind | None:
    if function is None:
        keys = config.given(("settings", START_SOC)) or ['kind = "own"'] * (config.kind == OWN.name)
        if keys:
            raise InputError(
                f"controller.{keys[0]} is for your own controller, and none was given. Add "
                "--controller FILE.py (from Python, controller=), or remove the key."
            )
        return None
    given, parameters = config.settings or {}, _parameters(function, config)
    ranges = {ARGUMENT + name: _range(own, parameters.get(name)) for name, own in given.items()}
    if config.start_soc is not None:
        ranges[START_SOC] = _range(config.start_soc, _START_SOC)
    return OwnKind(function, ranges, fingerprint(function.control, None))


def _parameters(function: OwnFunction, config: ControllerConfig) -> dict[str, inspect.Parameter]:
    """Those that can be settings. It refuses a setting too many or too few."""
    signature, given = inspect.signature(function.control), config.settings or {}
    taken = signature.bind_partial("now", "memory").arguments
    rest = [own for name, own in signature.parameters.items() if name not in taken]
    named = {
        own.name: own for own in rest if own.kind in (own.POSITIONAL_OR_KEYWORD, own.KEYWORD_ONLY)
    }
    takes_any = any(own.kind == own.VAR_KEYWORD for own in rest)
    for name in given:
        if name not in named and (name in taken or not takes_any):
            remedy = nearest(name, named) if named else "Add it there, or remove it here."
            raise InputError(
                f"controller.settings.{name}: {definition_of(function)} has no such setting. "
                f"{remedy}"
            )
    if lacking := [n for n, own in named.items() if own.default is own.empty and n not in given]:
        raise InputError(
            f"{definition_of(function)}: nothing gives it {listed(lacking)}. Give a default there, "
            f"or under [controller] write settings = {{ {lacking[0]} = ... }}."
        )
    return named


def _range(setting: Setting, parameter: inspect.Parameter | None) -> Dimension:
    """`n = 4` is passed as an int, unless its default is a float. A range needs an int default."""
    default = parameter.default if parameter else None
    declared = (parameter.annotation if parameter else None, type(default))
    takes_int = any(own in (int, "int", bool) for own in declared)
    if isinstance(setting, tuple):
        whole = takes_int and all(isinstance(end, int) for end in setting)
    else:
        values = setting.values if isinstance(setting, Values) else (setting,)
        whole = all(isinstance(own, int) or (takes_int and own == int(own)) for own in values)
    first = default if isinstance(default, int | float) else None
    return range_of(*extent(setting), first, whole and float not in declared)


@contextmanager
def faults_explained(plant: PlantSeries) -> Iterator[None]:
    """A fault in the user's function is bad input, at a time on the plant's clock."""
    try:
        yield
    except ControllerFaultError as fault:
        text = str(fault)
        if now := fault.now:
            time = first_midnight(plant) + pd.Timedelta(seconds=now.clock_s)
            told = {name: getattr(now, name) for name in now._fields[:5]} | fault.settings
            values = ", ".join(f"{name} = {value:.6g}" for name, value in told.items())
            text += f"\nThat was at {time:%Y-%m-%d %H:%M:%S} on the plant's clock, with {values}."
        raise InputError(text) from None
