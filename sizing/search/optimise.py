"""The whole search: trials for each kind of controller, then the exact finish for its best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sizing.kinds.controllers.base import ControllerKind
from sizing.progress import Progress
from sizing.search.context import SearchContext
from sizing.search.problem.problem import Problem
from sizing.search.reporter import Reporter
from sizing.search.settings.trials import Trial
from sizing.search.sizes.grid import SizeGrid
from sizing.search.sizes.lattice import Design
from sizing.search.strategy.break_even import Payer, best_payer
from sizing.search.strategy.candidates import (
    Candidate,
    Finisher,
)
from sizing.search.strategy.contest import Contest


@dataclass(frozen=True)
class Outcome:
    candidates: list[Candidate]
    trials: list[Trial]
    scale_steps: int
    payer: Payer | None = None
    """Where no battery pays for itself in charges, the one that comes closest."""

    def eliminated_controllers(self, stricter: bool) -> list[ControllerKind]:
        """Not worth trying under other terms. A kind with a guarantee may gain in stricter ones."""
        scouted = (own.trial.kind for own in self.candidates if own.scouted_only)
        return [kind for kind in scouted if not (stricter and kind.can_guarantee)]

    @property
    def best(self) -> Candidate:
        """On a tie, a kind that may come with a guarantee wins, and then the earlier kind."""
        return min(self.candidates, key=lambda c: (c.trial.rank, not c.trial.kind.can_guarantee))


def optimise(problem: Problem, progress: Progress, kinds: Sequence[ControllerKind] = ()) -> Outcome:
    reporter, kinds = Reporter(problem, progress), kinds or problem.controller_kinds
    reporter("Ranges", 0, 1)
    search = SearchContext.of(problem)
    reporter("Ranges", 1, 1)
    searched, finisher = Contest(search, reporter).among(kinds), Finisher(search, reporter)
    closed, candidates, trials = finisher.all_kinds(searched), [], []
    for kind in kinds:
        own = min(
            (own for own in searched if own.best.kind is kind),
            key=lambda own: closed[own].trial.rank,
        )
        candidates.append(closed[own])
        trials += own.trials
    outcome = Outcome(candidates, trials, search.scale_steps)
    if not (closest := outcome.best).trial.passed:
        candidates[candidates.index(closest)] = finisher.rescue(closest)
    elif problem.has_charges and not any(closest.trial.design[:2]) and closest.trial.cost:
        return _with_best_payer(search, outcome, reporter)
    return outcome


def _with_best_payer(search: SearchContext, outcome: Outcome, reporter: Reporter) -> Outcome:
    """Before settling for no battery, look for one that pays by however little."""
    problem, lattice = search.problem, search.lattice
    last = max(outcome.candidates, key=lambda candidate: candidate.trial.kind.steers)
    kind = last.trial.kind
    reporter("Break-even", 0, 1)
    payer = best_payer(problem, lattice, kind, last.space)
    reporter("Break-even", 1, 1)
    if payer.price_share <= 1:
        return replace(outcome, payer=payer)
    design = Design(
        payer.energy_kwh, payer.power_kw, lattice.price(payer.energy_kwh, payer.power_kw)
    )
    grid = SizeGrid(problem, lattice, kind, payer.settings)
    if not (grid.engine.passes(*design[:2])[0] and grid.holds(*design[:2])):
        return outcome
    paying = Finisher(search, reporter).finish(
        last.space, [Trial(kind, payer.settings, design, True)]
    )
    return replace(outcome, candidates=[paying if c is last else c for c in outcome.candidates])
