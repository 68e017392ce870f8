"""Turn `search.confidence` into what the search must reach."""

import math
from dataclasses import replace

import numpy as np

from sim.dispatch.confidence import ConfidenceTarget
from sim.dispatch.pass_probability import PassProbabilityModel, joint_probability, with_guarantee
from sizing.errors import InputError
from sizing.kinds.controllers import GUARANTOR
from sizing.language.phrases import chance_figure, counted, rounded, share_figure
from sizing.plant.periods import LEAST_MONTHS
from sizing.search.problem.problem import Problem


def with_confidence_target(problem: Problem) -> Problem:
    """The problem with its confidence, which means the guarantee if the record cannot give it."""
    search, limits = (
        problem.config.search,
        [lim for lim in problem.system.limits if lim.has_maximum],
    )
    confidence = search.confidence
    if confidence is None or (search.guarantee and all(lim.can_be_guaranteed for lim in limits)):
        return problem
    if not limits:
        raise InputError(
            "search.confidence is the chance of keeping the limits, and these have charges but no "
            "maximum. Give one max_kw or max_pct, or leave the key out."
        )
    for (entry, keys), limit in zip(problem.stated, problem.system.limits, strict=True):
        if limit.by_period:
            is_offered = bool(problem.context.guaranteed_size and not problem.own)
            raise InputError(
                f"search.confidence: no chance is estimated for an allowance per {keys.per} "
                f"(limits.{entry}). Remove one of the two keys"
                f"{', or set search.guarantee = true' * is_offered}."
            )
    provable = all(lim.can_be_guaranteed for lim in limits) and not problem.context.needs_corridors
    offered = provable and not problem.own
    if problem.plant.refined and not (provable and not _obstacle(problem)):
        raise InputError(
            "search.confidence: no chance can be told from synthetic steps. Leave the key out and "
            f"take the cautious design{', or set search.guarantee = true' * offered}."
        )
    if not problem.year.is_covered:
        raise InputError(
            f"search.confidence needs a record that covers at least {LEAST_MONTHS} calendar "
            f"months, and this one covers {counted(problem.year.months_covered, 'month')}. Use a "
            f"longer record, or leave the key out{' and set search.guarantee = true' * offered}."
        )
    model = problem.year.pass_model
    if confidence > (highest := _highest_chance(model, problem.context.needs_corridors)):
        allow = ", or give each limit an allowance" * (highest < 0.99)
        raise InputError(
            f"search.confidence = {confidence:g} is more than a record can show for a limit that "
            f"has no guarantee. Use at most {np.floor(1000 * highest - 1) / 1000:g}{allow}."
        )
    guaranteed = (
        search.guarantee or bool(problem.plant.refined) or not record_vouches(model, confidence)
    )
    if guaranteed and not search.guarantee and (obstacle := _obstacle(problem)):
        raise InputError(
            f"search.confidence: for these limits, this record can vouch for a chance of "
            f"{chance_figure(_highest_chance(model, unproved=True))} at most, so "
            f"{share_figure(confidence)} means the guarantee. But {obstacle}, lower "
            "search.confidence, give the limits more allowance, or use more years."
        )
    return replace(problem, confidence_target=ConfidenceTarget.at(model, confidence, guaranteed))


def record_vouches(model: PassProbabilityModel, confidence: float) -> bool:
    """Whether a design that is not guaranteed can have that chance."""
    provable = any(limit.can_be_guaranteed for limit in model.system.limits)
    return _highest_chance(model, unproved=True) >= confidence or not provable


def _highest_chance(model: PassProbabilityModel, unproved: bool) -> float:
    """The highest chance that any design can have, with or without the guarantee."""
    chances = with_guarantee(
        model.without_breaches()[:, None], model.system.limits, np.array([not unproved])
    )
    return float(joint_probability(chances)[0])


def _obstacle(problem: Problem) -> str:
    """Why no guarantee is on offer, and the first remedy."""
    kind = problem.named_kind
    if kind and not kind.can_guarantee:
        remedy = (
            "Leave out --controller" if problem.own else f'Use controller.kind = "{GUARANTOR.name}"'
        )
        return f"{kind.phrase} has none. {remedy}"
    return why_no_guarantee(problem) if problem.context.guaranteed_size is None else ""


def why_no_guarantee(problem: Problem) -> str:
    """For limits that could have one: the cause, and the first remedy."""
    if cause := delay_too_long(problem):
        return f"{cause}. Shorten battery.delay"
    return (
        f"none is proven where the plant draws up to {-problem.context.span_kw[0]:g} kW, more than "
        f"a limit{' less its headroom' * bool(problem.system.delay_steps)} allows in one window, "
        "with curtailment or without grid charging. Change those [battery] keys"
    )


def delay_too_long(problem: Problem) -> str:
    """Empty unless that is what rules out a guarantee."""
    context = problem.context
    if not (context.delay_bars_guarantee and context.safe_headroom):
        return ""
    delay_s = problem.system.delay_steps * problem.plant.step_s
    longest_s = rounded(min(delay_s / context.safe_headroom, problem.plant.step_s), 3, math.floor)
    return (
        f"with a delay of {delay_s:g} s no design is guaranteed; for these limits and steps, a "
        f"guarantee needs one under {longest_s:g} s"
    )
