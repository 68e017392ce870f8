"""From each kind's trials to its candidate: the whole margin checked, and the exact finish."""

from dataclasses import dataclass, replace

import numpy as np

from sizing.kinds.dimension import Space
from sizing.search.axis import MOST_AXIS_POINTS
from sizing.search.contest import Search
from sizing.search.finish import Finish, budget_steps, exact_finish
from sizing.search.lattice import Design, Lattice, Points
from sizing.search.narrowing import can_narrow, holding
from sizing.search.over_charges import life_search
from sizing.search.problem import Problem
from sizing.search.reporter import Reporter
from sizing.search.sizer import MOST_FADE_SIZES, TRIAL_FADE_SIZES, Sizer
from sizing.search.trials import Trial, best_of, try_settings

_WORTH_A_FINISH = 0.002  # behind the lead
_GRID_DESIGNS = 300  # about what the patent's grid costs, in designs run to the end


@dataclass(frozen=True, eq=False)
class Candidate:
    """The best of one kind of controller."""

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

    @property
    def endless(self) -> list[str]:
        """The sizes that are free and have no top, so that a larger one might still save."""
        lattice, cost = self.lattice, self.trial.design.objective
        axes = {"kWh": (lattice.energy, lattice.per_kwh), "kW": (lattice.power, lattice.per_kw)}
        free = (unit for unit, (axis, price) in axes.items() if axis.open_ended and not price)
        return list(free) if cost else []

    @property
    def exact(self) -> bool:
        """Whether no lattice point is cheaper with these settings."""
        return self.unchecked_below == 0 and not self.endless


def close_all(
    problem: Problem, lattice: Lattice, searches: list[Search], reporter: Reporter
) -> dict[Search, Candidate]:
    """From the best down, since the lead may fall back at its whole margin."""
    ranked, closed = sorted(searches, key=lambda s: s.best.rank), dict[Search, Candidate]()
    lead = ranked[0].best
    for search in ranked:
        closed[search] = _close(problem, lattice, search, lead, reporter)
        standing = best_of(candidate.trial for candidate in closed.values())
        lead = max(ranked[0].best, standing, key=lambda trial: trial.rank)
    return closed


def _close(
    problem: Problem, lattice: Lattice, search: Search, lead: Trial, reporter: Reporter
) -> Candidate:
    """A kind that is behind needs only its whole margin."""
    best = search.best
    if best.behind(_WORTH_A_FINISH, lead) and can_narrow(problem, lattice):
        design: Design | None = best.design
        if not _whole_margin_tried(lattice, best):
            sizer = Sizer(problem, lattice.reaching(2 * best.score), best.kind, best.settings)
            design = holding(sizer, best.design, MOST_FADE_SIZES)
        if design:
            held, behind = replace(best, design=design), search.scouted_only
            return Candidate(held, None, design.objective, lattice, [], search.space, behind)
    exact = finished(problem, lattice, search.space, search.trials, reporter)
    return replace(exact, scouted_only=search.scouted_only)


def _whole_margin_tried(lattice: Lattice, best: Trial) -> bool:
    """A search's best trial has passed at `TRIAL_FADE_SIZES` of them."""
    return lattice.fade.count(best.design.energy_kwh) < TRIAL_FADE_SIZES


def finished(
    problem: Problem, lattice: Lattice, space: Space, trials: list[Trial], reporter: Reporter
) -> Candidate:
    """The best trial whose design holds at every size of its margin, made exact."""
    ranked = sorted(trials, key=lambda trial: trial.rank)
    for trial in (trial for trial in ranked if trial.passed):
        sizer = Sizer(problem, lattice, trial.kind, trial.settings)
        reporter(_stage(trial), 0, 1)
        gridded = problem.affordable(trial.kind) >= _GRID_DESIGNS
        found = (sizer.by_grid() or sizer.by_grid(through=trial.design)) if gridded else None
        start = found = found and sizer.confirmed(found, MOST_FADE_SIZES)
        # A trial that searched the sizes itself may hold a point that the grid misses.
        known = not gridded and trial is ranked[0] and _whole_margin_tried(lattice, trial)
        own = trial.design._replace(objective=lattice.cost(*trial.design[:2]))
        if (not start or own.objective < start.objective) and (known or sizer.holds(*own[:2])):
            start = own
        if start:
            sizer.lattice = sizer.lattice.reaching(start.objective)
            finish = _exact(problem, sizer.lattice, trial, start, reporter)
            return _candidate(sizer, trial, finish, (found or start) if gridded else None, space)
    closest = replace(ranked[0], passed=False)
    return Candidate(closest, closest.design, np.nan, lattice, [], space)


def _stage(trial: Trial) -> str:
    return f"{trial.kind.label}: exact finish"


def _exact(
    problem: Problem, lattice: Lattice, trial: Trial, start: Design, reporter: Reporter
) -> Finish:
    by_capital = problem.config.search.objective == "capital"  # or it is only a floor

    def report(best: Design, done: int, total: int) -> None:
        shown = by_capital and np.isfinite(best.energy_kwh)
        reporter(_stage(trial), done, total, best if shown else None)

    return exact_finish(problem, lattice, trial, start, report)


def between_the_grids(problem: Problem, closest: Candidate, reporter: Reporter) -> Candidate:
    """A sliver of passing sizes can lie between the grids' points, so look at all the others."""
    trial, lattice = closest.trial, closest.lattice
    dearest = lattice.cost(lattice.energy.top, lattice.power.top)
    nothing = Design(np.nan, np.nan, dearest * (1 + 1e-9))
    finish = _exact(problem, lattice, trial, nothing, reporter)
    if finish.design is nothing:
        further = _past_the_edge(problem, closest, reporter)
        return further or replace(closest, unchecked_below=finish.unchecked_below)
    sizer = Sizer(problem, lattice.reaching(finish.design.objective), trial.kind, trial.settings)
    sizer.by_grid(through=finish.design)
    passing = replace(trial, design=finish.design, passed=True, usage=1.0)
    finish = _exact(problem, sizer.lattice, passing, finish.design, reporter)
    return _candidate(sizer, passing, finish, passing.design, closest.space)


def _past_the_edge(problem: Problem, closest: Candidate, reporter: Reporter) -> Candidate | None:
    """Sizes just past our own range may pass, though the far larger ones that were probed fail."""
    wider = closest.lattice.widened(energy=True, power=False)
    if wider == closest.lattice:
        return None
    trial = try_settings(problem, wider, closest.trial.kind, closest.trial.settings)
    further = finished(problem, wider, closest.space, [trial], reporter)
    return further if further.trial.passed else None


def _candidate(
    sizer: Sizer, trial: Trial, finish: Finish, grid: Design | None, space: Space
) -> Candidate:
    lattice = sizer.lattice
    if sizer.problem.config.search.objective == "lifetime":
        finish, lattice = _over_life(sizer, trial, finish)
    final = replace(trial, design=finish.design)
    return Candidate(final, grid, finish.unchecked_below, lattice, sizer.grids, space)


def _over_life(sizer: Sizer, trial: Trial, before_wear: Finish) -> tuple[Finish, Lattice]:
    """From the cheapest design before wear to the cheapest over its life."""
    search = life_search(sizer, before_wear.design)
    search.consider(trial.design)
    search.refined()
    failing_below = 0 if before_wear.unchecked_below else before_wear.design.objective
    lattice = search.lattice
    exact = lattice.power.count <= MOST_AXIS_POINTS and search.exhaust(
        failing_below * (1 - 1e-9), budget_steps(sizer.problem)
    )
    return Finish(search.best, 0.0 if exact else search.best.objective), lattice
