"""The whole search: trials for each kind of controller, then the exact finish for its best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sizing.errors import InputError
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.dimension import Space
from sizing.progress import Progress
from sizing.search.finish import Finish, budget_steps, exact_finish
from sizing.search.lattice import MOST_AXIS_POINTS, Axis, Design, Lattice, Points
from sizing.search.over_charges import life_search
from sizing.search.payback import Payer, best_payer
from sizing.search.problem import Problem
from sizing.search.ranges import NO_SUCH_C_RATE, shortest_average, size_lattice
from sizing.search.samplers import run_trials
from sizing.search.sizer import COARSE, MOST_FADE_SIZES, Sizer
from sizing.search.space import spaces_to_search
from sizing.search.trials import Trial, try_settings


@dataclass(frozen=True, eq=False)
class Candidate:
    """The best of one kind of controller."""

    trial: Trial
    """With the final design."""
    grid_design: Design
    """What the patent's grid alone found for the same settings."""
    unchecked_below: float
    """Lattice points cheaper than this were not ruled out; zero if all were."""
    lattice: Lattice
    grids: list[Points]
    space: Space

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


@dataclass(frozen=True)
class Outcome:
    candidates: list[Candidate]
    trials: list[Trial]
    payer: Payer | None = None
    """Where no battery pays for itself in charges, the one that comes closest."""

    @property
    def settings(self) -> dict[str, Settings]:
        """Each kind's best."""
        return {c.trial.kind.name: c.trial.settings for c in self.candidates}

    @property
    def best(self) -> Candidate:
        """On a tie, a kind that may come with a guarantee wins, and then the earlier kind."""
        return min(self.candidates, key=lambda c: (c.trial.rank, not c.trial.kind.can_guarantee))


def optimise(problem: Problem, progress: Progress, kinds: Sequence[ControllerKind] = ()) -> Outcome:
    scale_steps = shortest_average(problem)
    lattice = lattice_to_search(problem, scale_steps)
    candidates, trials = [], []
    for kind in kinds or kinds_to_try(problem):
        searches = []
        for space in spaces_to_search(problem, lattice, kind, scale_steps):
            reporter = _Reporter(problem, kind, progress)
            tried = run_trials(problem, lattice, kind, space, reporter.trial)
            searches.append((_finish(problem, lattice, space, tried, reporter), tried))
        candidate, tried = min(searches, key=lambda search: search[0].trial.rank)
        candidates.append(candidate)
        trials += tried
    outcome = Outcome(candidates, trials)
    if not (closest := outcome.best).trial.passed:
        reporter = _Reporter(problem, closest.trial.kind, progress)
        candidates[candidates.index(closest)] = _between_the_grids(problem, closest, reporter)
    elif problem.charged and not any(closest.trial.design[:2]) and closest.trial.design.objective:
        return _with_best_payer(problem, lattice, outcome, progress)
    return outcome


def _with_best_payer(
    problem: Problem, lattice: Lattice, outcome: Outcome, progress: Progress
) -> Outcome:
    """Before settling for no battery, look for one that pays by however little."""
    last = max(outcome.candidates, key=lambda candidate: candidate.trial.kind.steers)
    kind, reporter = last.trial.kind, _Reporter(problem, last.trial.kind, progress)
    progress("Break-even", 0, 1, "")
    payer = best_payer(problem, lattice, kind, last.space)
    progress("Break-even", 1, 1, "")
    if payer.price_share <= 1:
        return replace(outcome, payer=payer)
    design = Design(
        payer.energy_kwh, payer.power_kw, lattice.cost(payer.energy_kwh, payer.power_kw)
    )
    sizer = Sizer(problem, lattice, kind, payer.settings)
    if not (sizer.engine.passes(*design[:2])[0] and sizer.holds(*design[:2])):
        return outcome
    paying = _finish(
        problem, lattice, last.space, [Trial(kind, payer.settings, design, True)], reporter
    )
    return replace(outcome, candidates=[paying if c is last else c for c in outcome.candidates])


def lattice_to_search(problem: Problem, scale_steps: int) -> Lattice:
    lattice = size_lattice(problem, scale_steps)
    if problem.guarantee:
        lattice = _guaranteed_part(problem, lattice)
    if not len(lattice.spread(COARSE).cost):
        raise InputError(NO_SUCH_C_RATE)
    return lattice


def kinds_to_try(problem: Problem) -> list[ControllerKind]:
    named, guarantee = problem.config.controller.kind, problem.guarantee
    kinds = [CONTROLLER_KINDS[named]] if named else CONTROLLER_KINDS.values()
    able = (kind for kind in kinds if kind.steers or not problem.duty.needs_corridors)
    return [kind for kind in able if kind.can_guarantee or not guarantee]


def _guaranteed_part(problem: Problem, lattice: Lattice) -> Lattice:
    """Where the user's bounds leave nothing guaranteed, their largest size comes closest."""
    if problem.duty.guaranteed_size is None:
        raise InputError(
            f"search.guarantee: the plant draws up to {-problem.duty.span_kw[0]:g} kW, which is "
            "more than a limit allows in one window, and with curtailment or without grid "
            "charging no guarantee is proven then. Change those [battery] keys, or set it to "
            "false."
        )

    def from_size(axis: Axis, size: float) -> Axis:
        return axis.from_size(min(size, axis.top))

    energy_kwh, power_kw = problem.duty.guaranteed_size
    energy, power = from_size(lattice.energy, energy_kwh), from_size(lattice.power, power_kw)
    return replace(lattice, energy=energy, power=power)


def _finish(
    problem: Problem, lattice: Lattice, space: Space, trials: list[Trial], reporter: "_Reporter"
) -> Candidate:
    """The best trial whose design holds at every size of its margin, made exact."""
    ranked = sorted(trials, key=lambda trial: trial.rank)
    for trial in (trial for trial in ranked if trial.passed):
        sizer = Sizer(problem, lattice, trial.kind, trial.settings)
        found = sizer.by_grid() or sizer.by_grid(through=trial.design)
        start = found = found and sizer.confirmed(found, MOST_FADE_SIZES)
        # A trial that searched the sizes itself may hold a point that the grid misses.
        own = trial.design._replace(objective=lattice.cost(*trial.design[:2]))
        if (not start or own.objective < start.objective) and sizer.holds(*own[:2]):
            start = own
        if start:
            sizer.lattice = sizer.lattice.reaching(start.objective)
            finish = exact_finish(problem, sizer.lattice, trial, start, reporter.finish)
            return _candidate(sizer, trial, finish, found or start, space)
    closest = replace(ranked[0], passed=False)
    return Candidate(closest, closest.design, np.nan, lattice, [], space)


def _between_the_grids(problem: Problem, closest: Candidate, reporter: "_Reporter") -> Candidate:
    """A sliver of passing sizes can lie between the grids' points, so look at all the others."""
    trial, lattice = closest.trial, closest.lattice
    dearest = lattice.cost(lattice.energy.top, lattice.power.top)
    nothing = Design(np.nan, np.nan, dearest * (1 + 1e-9))
    finish = exact_finish(problem, lattice, trial, nothing, reporter.finish)
    if finish.design is nothing:
        further = _past_the_edge(problem, closest, reporter)
        return further or replace(closest, unchecked_below=finish.unchecked_below)
    sizer = Sizer(problem, lattice.reaching(finish.design.objective), trial.kind, trial.settings)
    sizer.by_grid(through=finish.design)
    passing = replace(trial, design=finish.design, passed=True, usage=1.0)
    finish = exact_finish(problem, sizer.lattice, passing, finish.design, reporter.finish)
    return _candidate(sizer, passing, finish, passing.design, closest.space)


def _past_the_edge(problem: Problem, closest: Candidate, reporter: "_Reporter") -> Candidate | None:
    """Sizes just past our own range may pass, though the far larger ones that were probed fail."""
    wider = closest.lattice.widened(energy=True, power=False)
    if wider == closest.lattice:
        return None
    trial = try_settings(problem, wider, closest.trial.kind, closest.trial.settings)
    further = _finish(problem, wider, closest.space, [trial], reporter)
    return further if further.trial.passed else None


def _candidate(sizer: Sizer, trial: Trial, finish: Finish, grid: Design, space: Space) -> Candidate:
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


class _Reporter:
    def __init__(self, problem: Problem, kind: ControllerKind, progress: Progress) -> None:
        self._stage, self._progress = kind.label, progress
        self._currency = problem.config.economics.currency
        self._done, self._best = 0, np.inf

    def trial(self, trial: Trial, total: int) -> None:
        self._done += 1
        self._best = min(self._best, trial.design.objective if trial.passed else np.inf)
        self._progress(self._stage, self._done, total, self._note(self._best))

    def finish(self, best: Design, done: int, total: int) -> None:
        self._progress(f"{self._stage}: exact finish", done, total, self._note(best.objective))

    def _note(self, cost: float) -> str:
        return f"best {cost:,.0f} {self._currency}" if cost < np.inf else "none passes"
