"""From a problem to its answer, for a run and for each point of a sweep alike.

A sweep's workers import this, so it stays clear of xarray, which loads slowly.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from sizing.errors import InputError
from sizing.progress import Progress, with_note
from sizing.search.catalogue import Choice, choose
from sizing.search.optimise import Outcome
from sizing.search.problem.problem import Problem
from sizing.search.reporter import best_note
from sizing.search.settings.trials import Trial
from sizing.search.sizes.ranges import check_units_can_pass
from sizing.search.strategy.candidates import Candidate
from sizing.search.workers import Workers
from sizing.studies.design import cautions, hardware_cautions, wording
from sizing.studies.design.allowance_curve import AllowanceCurve
from sizing.studies.design.cautious import RoughnessRange
from sizing.studies.design.evaluation import Brief, Evaluation
from sizing.studies.design.further_designs import FurtherDesigns
from sizing.studies.design.holdout import Fold, holdout
from sizing.studies.design.no_forecast import without_forecast
from sizing.studies.design.own import built_in_candidates
from sizing.studies.design.rule_cautions import left_out_warnings, passed_over_warnings
from sizing.studies.design.spare import Need, with_safest_controller


@dataclass(frozen=True)
class Found:
    """The answer, and the side searches, none of which holds a better one."""

    choice: Choice
    design: Evaluation
    curve: AllowanceCurve
    further: FurtherDesigns
    no_forecast: tuple[Problem, Trial] | None
    folds: list[Fold]
    roughness: RoughnessRange
    cautious: Brief | None
    spare: dict[str, Any]
    """Empty unless the size was given."""
    built_in: list[Candidate]
    """The best of each of our kinds, if the user brought a controller."""
    warnings: list[str]
    """If the design fails, the first warning says why."""

    @property
    def outcome(self) -> Outcome:
        return self.choice.outcome


def find(problem: Problem, progress: Progress) -> Found:
    if problem.own and problem.guarantee:
        raise InputError(
            "search.guarantee: your own controller is never guaranteed. Set it to false, or leave "
            "out --controller."
        )
    problem.for_each_hardware(check_units_can_pass)
    choice = choose(problem, progress)
    need = Need.search(problem, choice.outcome, with_best(progress, choice.outcome))
    tuned_for_less = need.at_offered_size(choice.outcome)
    choice = choice.challenged_by(tuned_for_less, progress)
    outcome = choice.outcome
    told = with_best(progress, outcome)
    built_in = built_in_candidates(problem, progress)
    no_forecast = without_forecast(problem, outcome, told)
    folds = holdout(problem, told) if problem.config.search.holdout else []
    searches: list[Callable[[], Any]] = [
        partial(AllowanceCurve.search, problem, outcome, told),
        partial(FurtherDesigns.search, problem, outcome, told),
        partial(RoughnessRange.search, problem, outcome, told),
    ]
    curve, further, roughness = Workers.of(problem).each(searches)

    elsewhere = [*curve.trials, *further.trials, *roughness.trials, *(fold.trial for fold in folds)]
    choice = choice.challenged_by([*elsewhere, *(no_forecast or ())[1:]], progress)
    choice = with_safest_controller(problem, choice, [*tuned_for_less, *elsewhere])
    answer = choice.outcome.best.trial
    design = Evaluation.of(problem, answer)
    cautious = roughness.cautious(problem, answer, design, further)
    spare = need.figures(problem, design)
    warnings = list(_warnings(problem, choice, design, folds, spare))
    return Found(
        choice,
        design,
        curve,
        further,
        no_forecast,
        folds,
        roughness,
        cautious,
        spare,
        built_in,
        warnings,
    )


def with_best(progress: Progress, outcome: Outcome) -> Progress:
    """For the stages after the search, which show its best design."""
    trial, problem = outcome.best.trial, outcome.search.problem
    return with_note(progress, best_note(problem, trial.design if trial.passed else None))


def foresight_bound(problem: Problem, design: Evaluation, progress: Progress) -> dict[str, Any]:
    """Empty unless [search] asks for it."""
    if not problem.config.search.bound:
        return {}
    from sizing.studies.design.bound import bound_facts  # the solver loads slowly too

    progress("Foresight bound", 0, 1, "")
    bound = bound_facts(problem, design, searched=not problem.offered_size)
    progress("Foresight bound", 1, 1, "")
    return bound


def _warnings(
    problem: Problem, choice: Choice, design: Evaluation, folds: list[Fold], spare: dict[str, Any]
) -> Iterator[str]:
    outcome = choice.outcome
    if design.passed:
        yield from cautions.edge_warnings(problem, outcome.best)
        yield from hardware_cautions.meeting_warnings(outcome.best)
        yield from cautions.curtailment_warnings(problem.config, outcome.best)
        yield from passed_over_warnings(outcome.search.objective, design)
    else:
        yield wording.why_none_passes(problem, outcome.best, design, spare)
    yield from (f"{fault} It was left out." for fault in choice.unfit.values())
    yield from hardware_cautions.given_size_warnings(problem.config)
    yield from left_out_warnings(problem)
    if problem.config.search.holdout:
        yield from cautions.holdout_warnings(problem, folds)
