"""The kinds of limit. Each file holds a `Limit` class and the kernel that judges it."""

from sim.arrays import Floats
from sim.dispatch.judges import block, ramp, sigma, spread
from sim.dispatch.judges.base import Limit, Rule
from sim.dispatch.signal import Counts
from sim.jit import inlined

# In the order of `judge`'s branches: numba cannot cache a kernel that takes a function.
LIMITS: dict[str, type[Limit]] = {
    limit.kind: limit for limit in (spread.Range, ramp.Ramp, sigma.Sigma, block.Block)
}


@inlined
def judge(code: int, rule: Rule, ring: Floats, clean: Counts, start: int, state: Floats) -> None:
    """Take in the block of `ring` that begins at step `start` and is as long as `clean`."""
    if code == 0:
        spread.judge(rule, ring, clean, start, state)
    elif code == 1:
        ramp.judge(rule, ring, clean, start, state)
    elif code == 2:
        sigma.judge(rule, ring, clean, start, state)
    else:
        block.judge(rule, ring, clean, start, state)
