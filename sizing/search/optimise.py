"""The whole search: trials for each kind of controller, then the exact finish for its best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.kinds.controllers.base import ControllerKind
from sizing.progress import Progress
from sizing.search.candidates import Candidate, between_the_grids, close_all, finished
from sizing.search.contest import Contest
from sizing.search.lattice import Design, Lattice
from sizing.search.payback import Payer, best_payer
from sizing.search.problem import Problem
from sizing.search.ranges import lattice_to_search, shortest_average
from sizing.search.reporter import Reporter
from sizing.search.sizer import Sizer
from sizing.search.trials import Trial


@dataclass(frozen=True)
class Outcome:
    candidates: list[Candidate]
    trials: list[Trial]
    scale_steps: int
    payer: Payer | None = None
    """Where no battery pays for itself in charges, the one that comes closest."""

    def left_behind(self, stricter: bool) -> list[ControllerKind]:
        """Not worth trying under other terms. A kind with a guarantee may gain in stricter ones."""
        scouted = (own.trial.kind for own in self.candidates if own.scouted_only)
        return [kind for kind in scouted if not (stricter and kind.can_guarantee)]

    @property
    def best(self) -> Candidate:
        """On a tie, a kind that may come with a guarantee wins, and then the earlier kind."""
        return min(self.candidates, key=lambda c: (c.trial.rank, not c.trial.kind.can_guarantee))


def optimise(problem: Problem, progress: Progress, kinds: Sequence[ControllerKind] = ()) -> Outcome:
    reporter, kinds = Reporter(problem, progress), kinds or kinds_to_try(problem)
    reporter("Ranges", 0, 1)
    scale_steps = shortest_average(problem)
    lattice = lattice_to_search(problem, scale_steps)
    reporter("Ranges", 1, 1)
    searches = Contest(problem, lattice, scale_steps, reporter).among(kinds)
    closed, candidates, trials = close_all(problem, lattice, searches, reporter), [], []
    for kind in kinds:
        own = (search for search in searches if search.best.kind is kind)
        search = min(own, key=lambda search: closed[search].trial.rank)
        candidates.append(closed[search])
        trials += search.trials
    outcome = Outcome(candidates, trials, scale_steps)
    if not (closest := outcome.best).trial.passed:
        candidates[candidates.index(closest)] = between_the_grids(problem, closest, reporter)
    elif problem.charged and not any(closest.trial.design[:2]) and closest.trial.design.objective:
        return _with_best_payer(problem, lattice, outcome, reporter)
    return outcome


def _with_best_payer(
    problem: Problem, lattice: Lattice, outcome: Outcome, reporter: Reporter
) -> Outcome:
    """Before settling for no battery, look for one that pays by however little."""
    last = max(outcome.candidates, key=lambda candidate: candidate.trial.kind.steers)
    kind = last.trial.kind
    reporter("Break-even", 0, 1)
    payer = best_payer(problem, lattice, kind, last.space)
    reporter("Break-even", 1, 1)
    if payer.price_share <= 1:
        return replace(outcome, payer=payer)
    design = Design(
        payer.energy_kwh, payer.power_kw, lattice.cost(payer.energy_kwh, payer.power_kw)
    )
    sizer = Sizer(problem, lattice, kind, payer.settings)
    if not (sizer.engine.passes(*design[:2])[0] and sizer.holds(*design[:2])):
        return outcome
    paying = finished(
        problem, lattice, last.space, [Trial(kind, payer.settings, design, True)], reporter
    )
    return replace(outcome, candidates=[paying if c is last else c for c in outcome.candidates])


def kinds_to_try(problem: Problem) -> list[ControllerKind]:
    named, guarantee = problem.config.controller.named, problem.guarantee
    kinds = [named] if named else CONTROLLER_KINDS.values()
    able = (kind for kind in kinds if kind.steers or not problem.context.needs_corridors)
    return [kind for kind in able if kind.can_guarantee or not guarantee]
