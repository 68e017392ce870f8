"""Size the battery, inverter and controller that keep a plant within grid fluctuation limits.

The names in `__all__` are the public interface; everything below them may change.
"""

from importlib import import_module
from typing import Any

from sizing.errors import InputError
from sizing.version import __version__

# Imported on first use, so that `sizing --help` loads neither numba nor pandas.
_HOMES = {
    "load_config": "sizing.config.load",
    "init": "sizing.studies.init",
    "inspect": "sizing.studies.inspect",
    "run": "sizing.studies.run",
    "simulate": "sizing.studies.simulate",
    "surface": "sizing.studies.surface",
    "sweep": "sizing.studies.sweep",
    "fluctuation": "sizing.studies.fluctuation",
    "fit_turbine": "sizing.studies.fit_turbine",
    "site": "sizing.studies.site",
    "summary": "sizing.results.store",
    "load_result": "sizing.results.store",
    "save": "sizing.reporting.publish",
    "report": "sizing.reporting.publish",
    "figures": "sizing.reporting.page",
}

__all__ = ["InputError", "__version__", *_HOMES]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'sizing' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(__all__)
