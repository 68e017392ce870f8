"""The versions that decide an answer."""

from contextlib import suppress
from functools import cache
from importlib import metadata

from sizing.version import __version__

PACKAGE = "bess-sizing"
SEARCH_LIBRARIES = ("numba", "numpy", "optuna", "pandas", "scipy")
_OTHER_LIBRARIES = ("llvmlite", "pvlib", "py-wake", "tzdata")  # the compiler, and the plant


@cache
def library_versions() -> dict[str, str]:
    """Of those that are installed."""
    found = {}
    for name in sorted((*SEARCH_LIBRARIES, *_OTHER_LIBRARIES)):
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def versions() -> dict[str, str]:
    """What must agree on every machine of a cluster."""
    return {PACKAGE: __version__, **{name: library_versions()[name] for name in SEARCH_LIBRARIES}}
