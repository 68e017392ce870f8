"""From each kind's trials to its candidate: the whole margin checked, and the exact finish."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sizing.kinds.dimension import Space
from sizing.search.context import SearchContext
from sizing.search.reporter import Reporter
from sizing.search.settings.trials import Trial, best_of, try_settings
from sizing.search.sizes.finish import Finish, exact_finish
from sizing.search.sizes.grid import MOST_MARGIN_SIZES, TRIAL_MARGIN_SIZES, SizeGrid
from sizing.search.sizes.lattice import Design, Lattice, Points
from sizing.search.sizes.local import first_that_holds
from sizing.search.strategy.contest import KindTrials
from sizing.search.strategy.plan import EffortPlan

_WORTH_A_FINISH = 0.002  # behind the lead


@dataclass(frozen=True, eq=False)
class Candidate:
    """The best design of one kind of controller, and how it was found."""

    trial: Trial
    """With the final design."""
    grid_design: Design | None
    """What the patent's grid alone found for the same settings, if it was run."""
    unchecked_below: float
    """Lattice points cheaper than this were not ruled out; zero if all were."""
    lattice: Lattice
    grids: list[Points]
    space: Space
    scouted_only: bool = False
    """Whether a short search left it too far behind for a full one."""
    rejected_cheaper: bool = False
    """Whether the objective did not accept a cheaper size with these settings."""

    @property
    def unbounded_units(self) -> list[str]:
        """Of the sizes that are free and have no top, so that a larger one might still save."""
        lattice = self.lattice
        axes = {"kWh": (lattice.energy, lattice.per_kwh), "kW": (lattice.power, lattice.per_kw)}
        free = (unit for unit, (axis, price) in axes.items() if axis.open_ended and not price)
        return list(free) if self.trial.cost else []

    @property
    def exact(self) -> bool:
        """Whether no lattice point is cheaper with these settings."""
        return not (self.unchecked_below or self.unbounded_units or self.rejected_cheaper)


class Finisher:
    """Turns trials into candidates."""

    def __init__(self, search: SearchContext, reporter: Reporter) -> None:
        self._search, self._plan, self._reporter = search, EffortPlan.of(search), reporter

    def all_kinds(self, searched: Sequence[KindTrials]) -> list[Candidate]:
        """From the best down, since the lead may fall back at its whole margin."""
        ranked, done = (
            sorted(searched, key=lambda own: own.best.rank),
            dict[KindTrials, Candidate](),
        )
        lead = ranked[0].best
        for own in ranked:
            candidate = self._if_behind(own, lead) or self.finish(own.space, own.trials)
            done[own] = replace(candidate, scouted_only=own.scouted_only)
            standing = best_of(candidate.trial for candidate in done.values())
            lead = max(ranked[0].best, standing, key=lambda trial: trial.rank)
        return [done[own] for own in searched]

    def finish(self, space: Space, trials: Sequence[Trial]) -> Candidate:
        """The best trial whose design holds at every size of its margin, made exact."""
        ranked, lattice = sorted(trials, key=lambda trial: trial.rank), self._search.lattice
        for trial in (trial for trial in ranked if trial.passed):
            grid, gridded = (
                self._search.grid(trial.kind, trial.settings),
                self._plan.runs_grid(trial.kind),
            )
            self._reporter(_stage(trial), 0, 1)
            found = (grid.search() or grid.search(through=trial.design)) if gridded else None
            start = found = found and grid.confirmed(found, MOST_MARGIN_SIZES)
            # A trial that searched the sizes itself may hold a point that the grid misses.
            known = not gridded and trial is ranked[0] and self._whole_margin_tried(trial)
            own = trial.design._replace(cost=lattice.price(*trial.design[:2]))
            if (not start or own.cost < start.cost) and (known or grid.holds(*own[:2])):
                start = own
            if start:
                grid.lattice = grid.lattice.reaching(start.cost)
                return self._exact(grid, trial, start, (found or start) if gridded else None, space)
        closest = replace(ranked[0], passed=False)
        return Candidate(closest, closest.design, np.nan, lattice, [], space)

    def rescue(self, closest: Candidate) -> Candidate:
        """Where no trial passed. A few passing sizes may lie between the grids' points."""
        trial, lattice = closest.trial, closest.lattice
        grid = replace(self._search, lattice=lattice).grid(trial.kind, trial.settings)
        dearest = lattice.price(lattice.energy.top, lattice.power.top)
        nothing = Design(np.nan, np.nan, dearest * (1 + 1e-9))
        finish = self._lowest_price(grid, trial, nothing)
        if finish.design is nothing:
            further = self._past_the_edge(closest)
            return further or replace(closest, unchecked_below=finish.unchecked_below)
        grid.lattice = lattice.reaching(finish.design.cost)
        grid.search(through=finish.design)
        passing = replace(trial, design=finish.design, passed=True, usage=1.0)
        return self._exact(grid, passing, finish.design, finish.design, closest.space)

    def _past_the_edge(self, closest: Candidate) -> Candidate | None:
        """Sizes just past the default range may pass, though the far larger ones probed fail."""
        wider = replace(self._search, lattice=closest.lattice.widened(energy=True, power=False))
        if wider.lattice == closest.lattice:
            return None
        trial = try_settings(wider, closest.trial.kind, closest.trial.settings)
        further = Finisher(wider, self._reporter).finish(closest.space, [trial])
        return further if further.trial.passed else None

    def _if_behind(self, own: KindTrials, lead: Trial) -> Candidate | None:
        """A kind that cannot catch up needs only its whole margin checked."""
        best = own.best
        if not (best.behind(_WORTH_A_FINISH, lead) and self._plan.sizes_locally):
            return None
        design: Design | None = best.design
        if not self._whole_margin_tried(best):
            grid = self._search.reaching(2 * best.cost).grid(best.kind, best.settings)
            design = first_that_holds(grid, best.design, MOST_MARGIN_SIZES)
        if not design:
            return None
        held = replace(best, design=design)
        return Candidate(held, None, design.cost, self._search.lattice, [], own.space)

    def _whole_margin_tried(self, best: Trial) -> bool:
        """A search's best trial has passed at `TRIAL_MARGIN_SIZES` sizes."""
        return self._search.lattice.margin.count(best.design.energy_kwh) < TRIAL_MARGIN_SIZES

    def _exact(
        self, grid: SizeGrid, trial: Trial, start: Design, grid_design: Design | None, space: Space
    ) -> Candidate:
        by_price = self._lowest_price(grid, trial, start)
        best = self._search.objective.refine(grid, by_price, trial.design, self._plan.proof_steps)
        final = replace(trial, design=best.design)
        return Candidate(
            final,
            grid_design,
            best.unchecked_below,
            best.lattice,
            grid.grids,
            space,
            rejected_cheaper=best.rejected_cheaper,
        )

    def _lowest_price(self, grid: SizeGrid, trial: Trial, start: Design) -> Finish:
        def report(best: Design, done: int, total: int) -> None:
            shown = self._search.objective.is_price and np.isfinite(best.energy_kwh)
            self._reporter(_stage(trial), done, total, best if shown else None)

        return exact_finish(grid, start, self._plan.finish_budget(trial.kind), report)


def _stage(trial: Trial) -> str:
    return f"{trial.kind.label}: exact finish"
