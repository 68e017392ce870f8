"""The kinds of controller. Their order settles which one a set of shared keys means."""

from sizing.kinds.controllers.base import ControllerKind
from sizing.kinds.controllers.moving_average import MovingAverageKind
from sizing.kinds.controllers.reserve import ReserveKind
from sizing.kinds.controllers.tracking import TrackingKind

_KINDS: tuple[ControllerKind, ...] = (MovingAverageKind(), ReserveKind(), TrackingKind())

CONTROLLER_KINDS = {kind.name: kind for kind in _KINDS}
CONTROLLER_KEYS = {name: key for kind in _KINDS for name, key in kind.keys.items()}
GUARANTOR = next(kind for kind in _KINDS if kind.can_guarantee)
"""The kind that a result names when it says what a guarantee would take."""
STEERER = next(kind for kind in _KINDS if kind.steers)
"""The kind that a message names where no other can keep a limit."""
