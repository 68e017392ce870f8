"""Size the battery, inverter and controller that keep a plant within grid fluctuation limits.

The names in `__all__` are the public interface; everything below them may change.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from sizing.errors import InputError
from sizing.version import __version__

# Imported on first use, so that `sizing --help` loads neither numba nor pandas.
_HOMES = {
    "load_config": "config.load",
    "figures": "reporting.page",
    "handover": "reporting.handover",
    "report": "reporting.publish",
    "save": "reporting.publish",
    "load_result": "results.store",
    "summary": "results.store",
    "sweep": "studies.sweep.study",
    **{
        name: f"studies.{name}"
        for name in (
            *("fit_turbine", "fluctuation", "init", "inspect", "run"),
            *("simulate", "site", "surface"),
        )
    },
}

__all__ = [
    "InputError",
    "__version__",
    "figures",
    "fit_turbine",
    "fluctuation",
    "handover",
    "init",
    "inspect",
    "load_config",
    "load_result",
    "report",
    "run",
    "save",
    "simulate",
    "site",
    "summary",
    "surface",
    "sweep",
]

if TYPE_CHECKING:
    from sizing.config.load import load_config
    from sizing.reporting.handover import handover
    from sizing.reporting.page import figures
    from sizing.reporting.publish import report, save
    from sizing.results.store import load_result, summary
    from sizing.studies.fit_turbine import fit_turbine
    from sizing.studies.fluctuation import fluctuation
    from sizing.studies.init import init
    from sizing.studies.inspect import inspect
    from sizing.studies.run import run
    from sizing.studies.simulate import simulate
    from sizing.studies.site import site
    from sizing.studies.surface import surface
    from sizing.studies.sweep.study import sweep
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'sizing' has no attribute {name!r}")
        return getattr(_import_module(f"sizing.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
