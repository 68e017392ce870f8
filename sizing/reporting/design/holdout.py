"""How designs fared on the periods that they were not sized on."""

import numpy as np

from sizing.language import times
from sizing.language.phrases import percent
from sizing.language.units import Units
from sizing.reporting import drawing as draw
from sizing.reporting.content import Chart, Mark, Section, Summary, Table
from sizing.reporting.design.costs import SIZE_HEADER
from sizing.reporting.style import BLUE, RED
from sizing.results import chances, rules, savings


def holdout_section(facts: Summary) -> Section:
    holdout = facts.get("holdout")
    if not holdout:
        return Section("Unseen weather", "", [])
    folds = holdout["folds"]
    periods = [times.period(fold["start"], fold["end"]) for fold in folds]
    if rules.only_charges(facts):
        return _charges(facts, periods)
    rows: list[list[str | Mark]] = [
        [
            period,
            *Units.of(facts).cells(fold),
            f"{sum(fold['breaks']):,}",
            Mark("Holds", "good") if fold["held"] else Mark("Fails", "bad"),
        ]
        for period, fold in zip(periods, folds, strict=True)
    ]
    aim = f" for {sought}" if (sought := chances.sought(facts)) else ""
    intro = (
        f"Each period in turn was hidden, a design was sized on the rest{aim}, and that design was "
        "judged on the hidden period. It held in "
        f"{len(folds) - holdout['failed_periods']} of {len(folds)}. {_lesson(facts)}"
    )
    intro = f"{intro} {savings.holdout_charges(facts)}".rstrip()
    table = Table(
        ["Hidden period", *SIZE_HEADER, "Windows over", "Verdict"], rows, "Sized without it"
    )
    return Section("Unseen weather", intro, [*_chart(facts, periods), table])


def _charges(facts: Summary, periods: list[str]) -> Section:
    money = Units.of(facts).money
    rows = [
        [
            period,
            *Units.of(facts).cells(fold),
            money(fold["baseline_charges"]),
            money(fold["charges"]),
        ]
        for period, fold in zip(periods, facts["holdout"]["folds"], strict=True)
    ]
    intro = (
        "Each period in turn was hidden, and a design was sized on the rest. "
        f"{savings.holdout_charges(facts)}"
    )
    header = ["Hidden period", *SIZE_HEADER, "Charges without it", "With it"]
    return Section("Unseen weather", intro, [Table(header, rows, "Sized on the other periods")])


def _chart(facts: Summary, periods: list[str]) -> list[Chart]:
    folds = facts["holdout"]["folds"]
    shares = np.array([rules.worst_share(facts["limits"], fold) for fold in folds], float)
    if np.isnan(shares).any():
        return []
    colours = [BLUE if fold["held"] else RED for fold in folds]
    drawn = draw.bar_figure(
        [draw.bars(100 * shares, "", colours, map(percent, shares))],
        draw.axis("Worst limit's value (% of limit)", range=[0, 130 * max(1, *shares)]),
        [period.replace(" to ", " to<br>") for period in periods],
        shapes=[draw.rule("", x=100)],
    )
    reading = "A bar past the dashed line is a period that went over a limit."
    if any(limit["allowance"] for limit in facts["limits"]):
        reading += " It still holds if that stays within the allowance."
    return [Chart("holdout", "On periods that the design did not see", reading, drawn)]


def _lesson(facts: Summary) -> str:
    if "refined" in facts:
        return "The hidden steps are synthetic too, so this does not test how real they are."
    if facts["another_year"]["pass_probability"] is None:
        return "This is the best guide here to how the answer will fare in new weather."
    lesson = "This tests the search, while the chance of passing another year is the answer's own."
    if facts["holdout"]["failed_periods"] and facts["another_year"]["pass_probability"] < 1:
        verb = "raise" if chances.sought(facts) else "set"
        lesson += f" For a design that holds more often, {verb} search.confidence."
    return lesson
