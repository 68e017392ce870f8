"""The controller that a config fixes, for the commands that search nothing."""

from sizing.config.schema import Config
from sizing.config.settings import fixed
from sizing.errors import InputError
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.search.problem.problem import Problem


def given_controller(
    config: Config, own: ControllerKind | None, command: str, faults: list[str]
) -> tuple[ControllerKind, Settings]:
    """The kind and its settings. Raises with its own faults and the caller's together."""
    kind, settings = own or config.controller.named, {}
    if kind is None:
        choices = (f'"{name}" ({", ".join(k.plain_keys)})' for name, k in CONTROLLER_KINDS.items())
        faults = [*faults, f"controller.kind: give {' or '.join(choices)}"]
    for key, about in kind.keys.items() if kind else ():
        setting = config.controller.setting(key)
        value = about.default if setting is None else fixed(setting)
        if value is None:
            faults = [*faults, f"controller.{key}: give one number"]
        else:
            settings[key] = value
    if faults or kind is None:
        listed = "".join(f"\n  {fault}." for fault in faults)
        raise InputError(f"`{command}` searches nothing, as `run` does, so it needs more:{listed}")
    return kind, settings


def in_use(problem: Problem, kind: ControllerKind, settings: Settings) -> Settings:
    """Those that this problem has a use for. A duration is at least a step."""
    return {
        name: max(settings[name], problem.plant.step_s)
        if kind.keys[name].duration
        else settings[name]
        for name in problem.keys_for(kind)
    }
