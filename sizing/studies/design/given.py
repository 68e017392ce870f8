"""The controller that a config fixes, for the commands that search nothing."""

from sizing.config.schema import Config
from sizing.config.search import SETTINGS
from sizing.config.settings import fixed
from sizing.errors import InputError
from sizing.search.problem import Settings

_USUAL = {"dead_zone_kw": 0.0}


def given_controller(config: Config, command: str, faults: list[str]) -> tuple[str, Settings]:
    """The kind and its settings. Raises with its own faults and the caller's together."""
    kind, settings = config.controller.kind or "", {}
    if not kind:
        choices = " or ".join(f'"{name}" ({", ".join(keys)})' for name, keys in SETTINGS.items())
        faults = [*faults, f"controller.kind: give {choices}"]
    for key in SETTINGS.get(kind, ()):
        setting = getattr(config.controller, key)
        value = _USUAL.get(key) if setting is None else fixed(setting)
        if value is None:
            faults = [*faults, f"controller.{key}: give one number"]
        else:
            settings[key] = value
    if faults:
        listed = "".join(f"\n  {fault}." for fault in faults)
        raise InputError(f"`{command}` searches nothing, as `run` does, so it needs more:{listed}")
    return kind, settings
