"""What a control function is told at each step, and where the kernel leaves that for it."""

from collections.abc import Sequence
from typing import NamedTuple

from sim.arrays import Floats
from sim.dispatch.lanes import LANES

DAY_S = 86_400.0
DONE = -1
"""What a caller returns after its last lane. Not 0, which one that dies of an exception returns."""


class Now(NamedTuple):
    """`docs/own-controller.md` defines each of these."""

    plant_kw: float
    last_grid_kw: float
    stored_kwh: float
    usable_kwh: float
    inverter_kw: float
    rated_kw: float
    step_s: float
    time_of_day_s: float
    clock_s: float
    forecast_kw: float
    block_forecast_kw: float
    schedule_kw: float
    limit_applies: Sequence[bool] | Floats


# The kernel and a caller share one array. It starts with these rows, a value for each lane: the
# inputs, whether the lane is to be called, and the function's answer.
LAST_GRID, STORED, USABLE, INVERTER, SCHEDULE, CALLED, BATTERY, CEILING, DECLARED, SHARED = range(
    10
)
# The last row holds what is the same in all lanes.
_SLOTS = range(SHARED * LANES, (SHARED + 1) * LANES)
PLANT, RATED, STEP_S, CLOCK, FORECAST, EXPECTED, DECLARES, SCHEDULED, STEP, TIME_OF_DAY = _SLOTS[
    :10
]
# Where the rest lies in the array: the settings, then a flag for each limit, and each memory.
SETTINGS_AT, APPLIES_AT, MEMORY_AT, MEMORY_LENGTH = _SLOTS[10:14]
