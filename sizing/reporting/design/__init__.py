"""The report of one design, from `run` or `simulate`."""

import xarray as xr

from sizing.reporting import words
from sizing.reporting.content import Page
from sizing.reporting.design import (
    another_year,
    answer,
    charges,
    choices,
    events,
    forecast,
    holdout,
    life,
    limits,
    options,
    search,
    sizes,
)
from sizing.results import chances
from sizing.results.store import summary


def describe(result: xr.Dataset) -> Page:
    """The answer, then the evidence that it works, then why nothing cheaper does."""
    facts = summary(result)
    sections = [
        charges.charges_section(facts),
        limits.limits_section(facts),
        another_year.year_section(facts),
        events.events_section(result, facts),
        events.record_section(result, facts),
        limits.changes_section(result, facts),
        forecast.forecast_section(result, facts),
        holdout.holdout_section(facts),
        sizes.sizes_section(result, facts),
        search.search_section(result, facts),
        choices.rivals_section(facts),
        life.life_section(result, facts),
    ]
    return Page(
        "Battery sizing" if facts["command"] == "run" else "Battery simulation",
        answer.headline(facts),
        list(answer.lead(facts)),
        answer.tiles(facts),
        sections,
        answer.verdict(facts),
        words.unbroken(chances.outlook(facts)),
        options.offers(facts),
    )
