"""The kinds of limit. Each file holds a `Limit` class and its kernels.

`judge(rule, buffers, judged, start, state)` updates the limit's score in `state` with one block of
grid power from `buffers`. The block begins at step `start` and is as long as the mask `judged`.

`corridor(rule, buffers, t, applies, last_kw, state)` gives the lowest and the highest output that
keep the limit at step `t`. It is called at every step in turn, with the output of the step before,
and takes no notice of gaps. `applies` is false outside the limit's hours. A kind need not have one.
"""

from collections.abc import Sequence

from sim.arrays import Floats
from sim.dispatch.judges import block, ramp, schedule, sigma, spread
from sim.dispatch.judges.base import Limit
from sim.dispatch.judges.parts import RingBuffers, Rule, no_bounds
from sim.dispatch.lanes import Lanes
from sim.dispatch.switch import Kernel, KernelSet, kernel_set, switch
from sim.jit import inlined

_KINDS: dict[type[Limit], tuple[Kernel, Kernel | None]] = {
    spread.Range: (spread.judge, spread.corridor),
    ramp.Ramp: (ramp.judge, ramp.corridor),
    sigma.Sigma: (sigma.judge, None),
    block.Block: (block.judge, block.corridor),
    schedule.Schedule: (schedule.judge, schedule.corridor),
}

LIMITS = {limit.kind: limit for limit in _KINDS}
WITH_CORRIDOR = {limit.kind for limit, kernels in _KINDS.items() if kernels[1]}

# Few distinct sets, so that a change of limits seldom means another compile.
_USUAL_KERNEL_SETS = ({ramp.Ramp.kind}, {ramp.Ramp.kind, spread.Range.kind, sigma.Sigma.kind})


def limit_kernels_for(limits: Sequence[Limit]) -> KernelSet:
    """The kinds of limit to compile: the first usual set that covers these, or else all."""
    used = {limit.kernel_kind for limit in limits}
    kinds = next((kinds for kinds in _USUAL_KERNEL_SETS if used <= kinds), set(LIMITS))
    return kernel_set([code for code, kind in enumerate(LIMITS) if kind in kinds])


@inlined
def _no_corridor(
    rule: Rule, buffers: RingBuffers, t: int, applies: bool, last_kw: Lanes, state: Floats
) -> tuple[Lanes, Lanes]:
    return no_bounds()


judge = switch([kernels[0] for kernels in _KINDS.values()])
corridor = switch([kernels[1] or _no_corridor for kernels in _KINDS.values()])
