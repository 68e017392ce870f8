"""What a result says of its chance of passing another year."""

from collections.abc import Iterator

import numpy as np

from sim.dispatch.pass_probability import reaches
from sizing.language.phrases import about_chance, chance_figure, counted, listed, share_figure
from sizing.language.times import limit_name
from sizing.plant.periods import LEAST_MONTHS
from sizing.search.problem.problem import Problem
from sizing.studies.design.evaluation import Evaluation
from sizing.studies.design.periods import period_variables
from sizing.studies.design.variables import scalars
from sizing.studies.variables import Variables

FROM_SYNTHETIC = "from synthetic steps"


def year_variables(problem: Problem, design: Evaluation) -> Variables:
    facts = {
        "note": _chance_note(problem, design),
        "confidence": problem.config.search.confidence or np.nan,
        "months_covered": problem.year.months_covered,
        "record_years": problem.year.pass_model.years if problem.year.is_covered else np.nan,
    }
    return scalars(facts, "another_year_") | period_variables(problem, design)


def _chance_note(problem: Problem, design: Evaluation) -> str:
    """One sentence."""
    if not problem.system.has_maximum:
        return (
            "There is no maximum to fail in another year, but its charges will differ from these."
        )
    note = _chance_sentence(problem, design)
    return f"{note[:-1]}; this leaves the charges out." if problem.has_charges else note


def _chance_sentence(problem: Problem, design: Evaluation) -> str:
    limits = problem.system.limits
    if design.pass_probability == 1:
        span = ", if the plant stays within the guarantee's span" * problem.plant.strays
        every = "every limit" + " with a maximum" * problem.has_charges
        return f"Another year passes too{span}: {every} is guaranteed."
    if problem.plant.refined:
        return f"The chance of passing another year cannot be told {FROM_SYNTHETIC}."
    if not problem.year.is_covered:
        months = problem.year.months_covered
        return (
            "The chance of passing another year cannot be told: the record covers "
            f"{counted(months, 'calendar month') if months else 'less than a calendar month'}, "
            f"and an estimate needs {LEAST_MONTHS}."
        )
    if np.isnan(design.pass_probability):
        return f"The chance of passing another year cannot be told: {by_period_note(problem)}."
    note = f"The chance of passing another year is {about_chance(design.pass_probability)}"
    if len(limits) == 1:
        return f"{note}."
    parts = (
        f"{limit_name(limit.label)}: {'guaranteed' if chance == 1 else chance_figure(chance)}"
        for limit, chance in zip(limits, design.chances, strict=True)
        if limit.has_maximum
    )
    return f"{note} for all limits together ({'; '.join(parts)})."


def by_period_note(problem: Problem) -> str:
    """Why there is no estimate, if a limit's periods are the reason."""
    pairs = zip(problem.stated, problem.system.limits, strict=True)
    periods = dict.fromkeys(keys.per or "" for (_, keys), limit in pairs if limit.by_period)
    return (
        f"the estimate does not cover an allowance per {listed(periods, 'or')}" if periods else ""
    )


def chance_warnings(problem: Problem, design: Evaluation) -> Iterator[str]:
    """For a given design, which `search.confidence` does not fail."""
    confidence = problem.config.search.confidence
    if confidence and problem.plant.refined and np.isnan(design.pass_probability):
        yield f"search.confidence was not checked: no chance can be told {FROM_SYNTHETIC}."
    elif confidence and not reaches(design.pass_probability, confidence):
        yield (
            f"search.confidence asks for {share_figure(confidence)}, and this design's chance of "
            f"passing another year is {about_chance(design.pass_probability)}."
        )
