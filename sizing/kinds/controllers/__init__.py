"""The kinds of controller. Their order settles which one a set of shared keys means."""

from sizing.kinds.controllers.base import ControllerKind
from sizing.kinds.controllers.moving_average import MovingAverageKind
from sizing.kinds.controllers.own import OwnKind, is_own_setting
from sizing.kinds.controllers.reserve import ReserveKind
from sizing.kinds.controllers.tracking import TrackingKind

_KINDS: tuple[ControllerKind, ...] = (MovingAverageKind(), ReserveKind(), TrackingKind())

CONTROLLER_KINDS = {kind.name: kind for kind in _KINDS}
"""The built-in ones."""
OWN = OwnKind()
CONTROLLER_KEYS = {name: key for kind in _KINDS for name, key in kind.keys.items()}
GUARANTOR = next(kind for kind in _KINDS if kind.can_guarantee)
"""The kind that a result names when it says what a guarantee would take."""
STEERER = next(kind for kind in _KINDS if kind.steers)
"""The kind that a message names where no other can keep a limit."""


def kind_named(name: str) -> ControllerKind:
    return OWN if name == OWN.name else CONTROLLER_KINDS[name]


def is_setting(name: str) -> bool:
    """Whether a result's variable of this name holds a setting of some controller."""
    return name in CONTROLLER_KEYS or is_own_setting(name)
