"""Designs and their costs, as text, as a table's cells and as bars."""

from collections.abc import Mapping

from sizing.kinds.controllers import kind_named
from sizing.language.phrases import money
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Figure, Summary
from sizing.results.trades import with_trades

SIZE_HEADER = ("Battery at end of life", "Inverter", "Cost at that size")
_LONGEST_LABEL = 11  # characters that fit beside a bar on a phone


def controller_name(row: Summary) -> str:
    """As in "Tracking with recovery"."""
    return with_trades(kind_named(row["kind"]).label, row["controller"])


def cost_bars(
    costs: Mapping[str, float], colours: str | list[str], currency: str, title: str = "Cost"
) -> Figure:
    """Each bar has its sum beside it: in full, or in the axis's unit where that is too long."""
    values = list(costs.values())
    unit = draw.Unit.fitting(values, currency)
    texts = [money(value, currency) for value in values]
    if max(map(len, texts)) > _LONGEST_LABEL:
        texts = [words.number(value) for value in unit(values)]
    bars = draw.bars(unit(values), "", colours, texts)
    drawn = draw.bar_figure([bars], unit.axis(title), list(costs))
    drawn["layout"]["height"] = max(270, 70 + 30 * len(values))
    return drawn
