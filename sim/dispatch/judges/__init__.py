"""The kinds of limit. Each file holds a `Limit` class and its kernels.

`judge(rule, rings, judged, start, state)` takes in the block of `rings` that begins at step `start`
and is as long as the mask `judged`.

`corridor(rule, rings, t, applies, last_kw, state)` gives the lowest and the highest output that
keep the limit at step `t`. It is called at every step in turn, with the output of the step before,
and takes no notice of gaps. `applies` is false outside the limit's hours. A kind need not have one.
"""

from sim.dispatch.judges import block, ramp, schedule, sigma, spread
from sim.dispatch.judges.base import Limit, anywhere
from sim.dispatch.switch import Kernel, switch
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

judge = switch([kernels[0] for kernels in _KINDS.values()])
corridor = switch([kernels[1] or inlined(lambda *_: anywhere()) for kernels in _KINDS.values()])
