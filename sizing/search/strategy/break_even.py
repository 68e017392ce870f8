"""Does a battery pay for itself in the charges that it avoids, and if not, which comes closest?"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sim.arrays import Floats
from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Space
from sizing.search.objectives.cost_model import CostModel, Lifetime
from sizing.search.problem.problem import Problem
from sizing.search.settings.space import first_guess, settings_at
from sizing.search.sizes.lattice import Lattice

_MEMBERS = 32
_TRIALS_PER_GENERATION = 3
_LEAST_SHARE = 0.002  # of the rating, and of its energy in an hour: the smallest sizes drawn
_MOST_HOURS = 8


class Payer(NamedTuple):
    """A design, and the share of today's prices at which it costs as much as no battery."""

    price_share: float
    energy_kwh: float
    power_kw: float
    kind: ControllerKind
    settings: Settings


def break_even_share(life: Lifetime) -> float:
    """All that the hardware costs over its life is in proportion to its prices."""
    hardware = life.capital_cost + life.replacement_cost + life.upkeep_cost
    saved = life.no_battery_cost - life.charges_cost - life.energy_cost
    return saved / hardware if hardware else 0.0


def best_payer(problem: Problem, lattice: Lattice, kind: ControllerKind, space: Space) -> Payer:
    """The most saved for the money.

    A search for the least cost learns nothing of the settings once it has settled on no battery.
    """
    from scipy.optimize import differential_evolution

    search, found = problem.config.search, list[Payer]()

    def lost_shares(genes: Floats) -> Floats:
        found.extend(_payers(problem, lattice, kind, space, genes))
        return -np.array([payer.price_share for payer in found[-genes.shape[1] :]])

    members = np.random.default_rng(search.seed).random((_MEMBERS, 2 + len(space)))
    members[0, 2:] = [space[name].share_of(value) for name, value in first_guess(space).items()]
    differential_evolution(
        lost_shares,
        [(0, 1)] * members.shape[1],
        init=members,
        maxiter=search.trials // _TRIALS_PER_GENERATION,
        seed=search.seed,
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    return max(found, key=lambda payer: payer.price_share)


def _payers(
    problem: Problem, lattice: Lattice, kind: ControllerKind, space: Space, genes: Floats
) -> Iterator[Payer]:
    """`genes` has a column for each design: its two sizes, on a log scale, and its settings."""
    tops = np.array([[_MOST_HOURS], [1]]) / _LEAST_SHARE
    wanted = problem.plant.rated_kw * _LEAST_SHARE * tops ** genes[:2]
    axes = zip((lattice.energy, lattice.power), wanted, strict=True)
    points = lattice.snap_to_c_rate(
        *(np.minimum(axis.first_from(own), axis.count - 1) for axis, own in axes)
    )
    model = CostModel(problem)
    values = settings_at(space, genes[2:])
    each = [dict(zip(space, column, strict=True)) for column in values.T.tolist()]
    if kind.sampler == "evolution":  # whose lanes can hold different settings
        priced = model.lifetimes(
            problem.engine(kind, dict(zip(space, values, strict=True))), points
        )
    else:
        engines = enumerate(problem.engine(kind, settings) for settings in each)
        priced = [model.lifetimes(engine, points.part([at]))[0] for at, engine in engines]
    for at, (life, allowed) in enumerate(zip(priced, lattice.allows(*points[:2]), strict=True)):
        share = break_even_share(life) if allowed and life.declaring_share < 0.5 else 0.0
        yield Payer(share, *points.design(at)[:2], kind, each[at])
