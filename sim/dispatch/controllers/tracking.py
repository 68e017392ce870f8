"""The tracking controller: steer the state of charge to a target, within the limits' corridors.

`docs/tracking.md` has the method, and defines the kernel's aim, wish and reach.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sim.arrays import Floats
from sim.dispatch.battery import UNLIMITED, Batch, Battery, deliver, exchange, flow_range
from sim.dispatch.controllers.base import Controller
from sim.dispatch.judges import corridor
from sim.dispatch.judges.parts import BLOCK, narrowed, no_bounds
from sim.dispatch.lanes import (
    Lanes,
    any_above,
    clip,
    load,
    maximum,
    minimum,
    splat,
    store,
    where_above,
)
from sim.dispatch.lookahead import Lookahead, mean_ahead_kw
from sim.dispatch.rules import (
    BOUND,
    CODE,
    FIRST_ROW,
    LIMIT,
    SIGN,
    STEPS,
    CorridorLimits,
    Corridors,
    is_one_ramp,
    rule_at,
)
from sim.dispatch.system import System
from sim.jit import inlined

# The last rows hold the schedules that are declared and not yet due, one for each block.
_STORED, _OUTPUT, _NEXT_BLOCK, _DUE, _DECLARED = range(5)
# The last rows hold the anticipation, one for each horizon in use, and then any headroom.
_REST_SOC, _SOC_SLOPE, _SMOOTHING, _FEEDBACK, _RECOVERY, _CORRECTION, _ANTICIPATION = range(7)
_RATED, _PEAK, _HORIZONS = range(3)


@dataclass(frozen=True)
class Tracking(Controller):
    """Each setting is one number, or one for each design."""

    rest_soc: ArrayLike
    """The target state of charge at zero output, as a share of the usable capacity."""
    soc_slope: ArrayLike
    """How much the target rises from zero output to the plant's rating."""
    smoothing: ArrayLike
    """Share of the way to the aim that the output moves in a step."""
    feedback: ArrayLike
    """Share of the charge's distance from its target that is added to the aim."""
    recovery: ArrayLike
    """Share of the charge's distance from its target that is made up in an unavoidable breach."""
    rated_kw: float
    peak_kw: float
    """The most that the plant can deliver."""
    anticipation: ArrayLike = 0.0
    """Share of the way from the plant's power to the forecast's mean that the aim moves."""
    horizon_steps: ArrayLike = 1
    """The steps ahead over which the forecast is averaged."""
    correction: ArrayLike = 0.0
    """Share of the charge's distance from its target that a block's schedule makes up."""
    least_price: float = 0.0
    """It avoids charges from this price per MWh up. It is the same for all designs."""

    @property
    def per_design_settings(self) -> tuple[ArrayLike, ...]:
        gains = self.rest_soc, self.soc_slope, self.smoothing, self.feedback, self.recovery
        # Lanes cannot each look up their own mean, so each weighs all the means that any needs.
        weights = (
            np.equal(self.horizon_steps, steps) * self.anticipation for steps in self._horizons
        )
        return *gains, self.correction, *weights

    @property
    def _horizons(self) -> list[float]:
        return (
            sorted(set(np.ravel(self.horizon_steps).tolist())) if np.any(self.anticipation) else []
        )

    def corridor_limits(self, system: System) -> CorridorLimits:
        return system.corridor_limits(self.least_price)

    def state_rows(self, lookahead: Lookahead) -> int:
        return _DECLARED + lookahead.max_pending

    def shared_parameters(self, power_kw: Floats) -> Floats:
        return np.array([self.rated_kw, self.peak_kw, *self._horizons], dtype=np.float64)


@dataclass(frozen=True)
class TrackingWithHeadroom(Tracking):
    """It has a kernel of its own, so that the plain one keeps each limit in one register."""

    headroom: ArrayLike = 0.0
    """The share of each limit that the corridors leave unused."""

    @property
    def per_design_settings(self) -> tuple[ArrayLike, ...]:
        return *super().per_design_settings, self.headroom


@inlined
def control(
    parameters: Floats,
    battery: Battery,
    batch: Batch,
    corridors: Corridors,
    lookahead: Lookahead,
    state: Floats,
) -> None:
    _control(1.0, parameters, battery, batch, corridors, lookahead, state)


@inlined
def control_with_headroom(
    parameters: Floats,
    battery: Battery,
    batch: Batch,
    corridors: Corridors,
    lookahead: Lookahead,
    state: Floats,
) -> None:
    share = 1.0 - load(batch.settings, len(batch.settings) - 1)
    _control(share, parameters, battery, batch, corridors, lookahead, state)


@inlined
def _control(
    share: Lanes,
    parameters: Floats,
    battery: Battery,
    batch: Batch,
    corridors: Corridors,
    lookahead: Lookahead,
    state: Floats,
) -> None:
    """It steers within this `share` of each limit."""
    # The commonest case gets its own copy of the loop, with nothing left to test per step.
    extras = lookahead.max_pending or len(lookahead.measured_kw) or len(corridors.corridor_mask)
    if is_one_ramp(corridors.rules, batch.start) and not extras:
        _steer(True, share, parameters, battery, batch, corridors, lookahead, state)
    else:
        _steer(False, share, parameters, battery, batch, corridors, lookahead, state)


@inlined
def _steer(
    single_ramp: bool,
    share: Lanes,
    parameters: Floats,
    battery: Battery,
    batch: Batch,
    corridors: Corridors,
    lookahead: Lookahead,
    state: Floats,
) -> None:
    rated_kw, peak_kw, settings = parameters[_RATED], parameters[_PEAK], batch.settings
    rest = batch.capacity * load(settings, _REST_SOC)
    per_kw = batch.capacity * load(settings, _SOC_SLOPE) * (1.0 / rated_kw)
    if batch.start == 0:
        store(state, _OUTPUT, splat(batch.plant_kw[0]))
        store(state, _STORED, clip(rest + per_kw * batch.plant_kw[0], 0.0, batch.capacity))
    stored, output_kw = load(state, _STORED), load(state, _OUTPUT)
    slack_kw, recovers = _slack_kw(corridors), any_above(load(settings, _RECOVERY), 0.0)
    horizons = len(parameters) - _HORIZONS if not single_ramp and len(lookahead.measured_kw) else 0
    bounds = corridors.rules.bounds
    limit_kw, sign = (bounds[0, LIMIT], bounds[0, SIGN]) if single_ramp else (0.0, 0.0)
    fall_kw = where_above(sign, 0.0, UNLIMITED, limit_kw * share)
    rise_kw = where_above(0.0, sign, UNLIMITED, limit_kw * share)
    ring, steps = corridors.buffers.grid_kw, corridors.rules.layout[0, STEPS] if single_ramp else 1
    for offset in range(len(batch.plant_kw)):
        t, plant_kw = batch.start + offset, batch.plant_kw[offset]
        if not single_ramp and lookahead.max_pending:
            _declare(lookahead, batch, t, stored, rest, per_kw, state)
            store(corridors.buffers.schedule_kw, t % BLOCK, load(state, _DUE))
        least_kw, most_kw = flow_range(battery, batch, plant_kw, stored)
        least_kw, most_kw = least_kw + plant_kw, most_kw + plant_kw
        if battery.curtailment:
            least_kw = minimum(least_kw, 0.0)
        if single_ramp:
            then_kw = output_kw if steps == 1 else load(ring, (t - steps) & (len(ring) - 1))
            edges_kw = then_kw - fall_kw, then_kw + rise_kw, least_kw, most_kw
        else:
            edges_kw = _intersect_corridors(
                corridors, share, t, output_kw, least_kw, most_kw, slack_kw
            )
        low_kw, high_kw, keep_low_kw, keep_high_kw = edges_kw

        spare = stored - clip(rest + per_kw * output_kw, 0.0, batch.capacity)
        aim_kw = plant_kw + load(settings, _FEEDBACK) * spare
        for index in range(horizons):
            ahead_kw = mean_ahead_kw(lookahead, t, int(parameters[_HORIZONS + index]))
            aim_kw += load(settings, _ANTICIPATION + index) * (ahead_kw - plant_kw)
        wish_kw = output_kw + load(settings, _SMOOTHING) * (aim_kw - output_kw)

        if recovers:
            recovery = load(settings, _RECOVERY)
            short_kw = maximum(low_kw - most_kw, least_kw - high_kw)
            short_kw = where_above(recovery, 0.0, short_kw, 0.0)
            if any_above(short_kw, slack_kw):  # a breach is unavoidable, so restore the charge
                spare = stored - clip(rest + per_kw * plant_kw, 0.0, batch.capacity)
                wish_kw = where_above(short_kw, slack_kw, plant_kw + recovery * spare, wish_kw)
                low_kw = where_above(short_kw, slack_kw, keep_low_kw, low_kw)
                high_kw = where_above(short_kw, slack_kw, keep_high_kw, high_kw)

        cap_kw = maximum(max(rated_kw, plant_kw), minimum(low_kw, peak_kw))
        wish_kw = minimum(clip(wish_kw, low_kw, high_kw), cap_kw)
        flow_kw, stored = exchange(battery, batch, wish_kw - plant_kw, plant_kw, stored)
        output_kw = deliver(battery, batch, offset, flow_kw, stored, high_kw)
    store(state, _STORED, stored)
    store(state, _OUTPUT, output_kw)


@inlined
def _declare(
    lookahead: Lookahead,
    batch: Batch,
    t: int,
    stored: Lanes,
    rest: Lanes,
    per_kw: Lanes,
    state: Floats,
) -> None:
    """At the start of a schedule block: declare a later block's power, and load this one's."""
    block = int(state[_NEXT_BLOCK, 0])
    if t < lookahead.block_starts[block]:
        return
    state[_NEXT_BLOCK, 0] = block + 1
    if lookahead.declared_block[block] >= 0:
        expected_kw = lookahead.expected_kw[block]
        spare = stored - clip(rest + per_kw * expected_kw, 0.0, batch.capacity)
        offer_kw = (
            expected_kw + load(batch.settings, _CORRECTION) * spare * lookahead.per_block_step
        )
        row = _DECLARED + lookahead.declared_block[block] % lookahead.max_pending
        store(state, row, clip(offer_kw, lookahead.least_kw, lookahead.most_kw))
    store(state, _DUE, load(state, _DECLARED + block % lookahead.max_pending))


@inlined
def _intersect_corridors(
    corridors: Corridors,
    share: Lanes,
    t: int,
    last_kw: Lanes,
    least_kw: Lanes,
    most_kw: Lanes,
    slack_kw: float,
) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """The bounds of all the corridors together, and then the bounds for recovery.

    Where corridors conflict, the earlier wins. The second pair is what the battery can deliver,
    `least_kw` to `most_kw`, narrowed to each corridor that it can still meet.
    """
    count = len(corridors.rules.layout)
    if count == 1:  # recovery starts only once the sole corridor is out of reach
        low_kw, high_kw = _corridor(corridors, share, 0, t, last_kw)
        return low_kw, high_kw, least_kw, most_kw
    low_kw, high_kw = no_bounds()
    for j in range(count):
        bottom_kw, top_kw = _corridor(corridors, share, j, t, last_kw)
        low_kw, high_kw = clip(bottom_kw, low_kw, high_kw), clip(top_kw, low_kw, high_kw)
        short_kw = maximum(bottom_kw - most_kw, least_kw - top_kw)
        least_kw, most_kw = (
            where_above(short_kw, slack_kw, least_kw, clip(bottom_kw, least_kw, most_kw)),
            where_above(short_kw, slack_kw, most_kw, clip(top_kw, least_kw, most_kw)),
        )
    return low_kw, high_kw, least_kw, most_kw


@inlined
def _corridor(
    corridors: Corridors, share: Lanes, j: int, t: int, last_kw: Lanes
) -> tuple[Lanes, Lanes]:
    rules = corridors.rules
    own = corridors.state[rules.layout[j, FIRST_ROW] :]
    code, rule = rules.layout[j, CODE], narrowed(rule_at(rules, j), share)
    applies = len(corridors.corridor_mask) == 0 or corridors.corridor_mask[j, t]
    low_kw, high_kw = corridor(
        corridors.limit_kernels, code, (rule, corridors.buffers, t, applies, last_kw, own)
    )
    return low_kw, high_kw


@inlined
def _slack_kw(corridors: Corridors) -> float:
    """A corridor missed by this little is missed by rounding, and the judges let it pass."""
    bounds, slack_kw = corridors.rules.bounds, UNLIMITED
    for j in range(len(bounds)):
        slack_kw = min(slack_kw, 0.5 * (bounds[j, BOUND] - bounds[j, LIMIT]))
    return slack_kw
