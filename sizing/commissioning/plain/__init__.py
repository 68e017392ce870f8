"""Each kind of controller in plain Python, for a plant to run and for the kernels' tests.

A kind has a template of its code, and a module that fills it in and converts its gains.
"""

from importlib import import_module
from types import ModuleType


def plain_module(kind_name: str) -> ModuleType:
    """It has `plain(controller, system, curtails)` and `at_cycle(settings, ratio, cycle_s)`."""
    return import_module(f"{__name__}.{kind_name}")
