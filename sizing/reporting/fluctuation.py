"""The report of a fluctuation study: the index by day, against clearness, and the range by span."""

import warnings
from collections.abc import Callable

import numpy as np
import xarray as xr

from sizing.language.phrases import counted, percent
from sizing.language.times import day
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import (
    Block,
    Chart,
    Figure,
    Page,
    Section,
    Summary,
    Table,
    Tile,
    Views,
)
from sizing.reporting.style import BLUE, FAINT, ORANGE, SERIES, SKY, SYMBOLS
from sizing.results.store import summary

_DOMAINS = {"85s": "85 s", "16min": "16 min", "2h": "2 h", "7h": "7 h"}
_MOST_VIEWS = 12
_INTRO = (
    "The Output Fluctuation Index adds up the mean swing, highest minus lowest, over spans from "
    "2 s up to a given length. A steady day scores low and a day of sudden changes scores high."
)


def describe(result: xr.Dataset) -> Page:
    """The last column leads, since with several it is their mean."""
    facts = summary(result)
    last = facts["columns"][-1]
    domains = [domain for domain, index in last["ofi"].items() if index["days"]]
    daily: list[Block] = []
    if domains:
        daily.append(_by_day(result, domains))
        if result["clearness"].notnull().any():
            daily.append(_by_clearness(result, domains))
        if len(facts["columns"]) > 1:
            daily += [_by_column(result, facts, domains), _table(facts, domains)]
    ranged = result.isel(span_s=result["mean_range"].notnull().any(("column", "day")).to_numpy())
    sections = [
        Section("The index", _INTRO, daily),
        Section(
            "Swings by span",
            "A swing is the highest minus the lowest value within a window of that span.",
            [_by_span(ranged), _distribution(ranged)] if ranged.sizes["span_s"] else [],
        ),
    ]
    hours = "while the sun is up" if facts["hours"] == "daylight" else "around the clock"
    lead = [
        f"This covers {facts['quantity']} {hours}, on {counted(facts['days'], 'day')}, with "
        f"{percent(last['coverage'])} of that time present."
    ]
    if len(facts["columns"]) > 1:
        lead.append(f"The figures above are for the mean of {len(facts['columns']) - 1} columns.")
    tiles = [_tile(domain, last["ofi"][domain]) for domain in domains]
    return Page("Output fluctuation", _headline(last, domains), lead, tiles, sections)


def _headline(column: Summary, domains: list[str]) -> str:
    if not domains:
        return "The record is too short or too coarse to give a fluctuation index."
    # The shortest domain may rest on a span or two, so the next leads where there is one.
    domain = "16min" if "16min" in domains else domains[0]
    index = column["ofi"][domain]
    opening = f"Over spans of up to {_DOMAINS[domain]}, the fluctuation index"
    worst = f"{words.number(index['max'])} on {day(index['max_day'])}"
    if index["days"] == 1:
        return f"{opening} is {worst}."
    return f"{opening} averages {words.number(index['mean'])}, and peaks at {worst}."


def _tile(domain: str, index: Summary) -> Tile:
    note = f"mean; the worst day has {words.number(index['max'])}" * (index["days"] > 1)
    return Tile(f"Index up to {_DOMAINS[domain]}", words.number(index["mean"]), note)


def _table(facts: Summary, domains: list[str]) -> Table:
    rows = [
        [
            column["name"],
            *(words.number(column["ofi"][domain]["mean"]) for domain in domains),
            percent(column["coverage"]),
        ]
        for column in facts["columns"]
    ]
    header = ["Column", *(f"Up to {_DOMAINS[domain]}" for domain in domains), "Present"]
    return Table(header, rows, "Mean index of each column")


def _views(result: xr.Dataset, drawn: Callable[[xr.Dataset], Figure]) -> Views:
    """The mean first, then the first few columns."""
    count = result.sizes["column"]
    columns = (result.isel(column=at) for at in [count - 1, *range(count - 1)][:_MOST_VIEWS])
    return Views.of("Column", [(column["column"].item(), drawn(column)) for column in columns])


def _index_axis(result: xr.Dataset) -> draw.Part:
    return draw.axis(f"Index ({_unit(result['ofi'])})", rangemode="tozero")


def _unit(variable: xr.DataArray) -> str:
    return str(variable.attrs["units"]).replace("m2", "m²")


def _by_day(result: xr.Dataset, domains: list[str]) -> Chart:
    days = result["day"].to_numpy()

    def drawn(column: xr.Dataset) -> Figure:
        traces = [
            draw.curve(days, column["ofi"].sel(domain=name), f"Up to {_DOMAINS[name]}", series)
            for series, name in enumerate(domains)
        ]
        for trace in traces:
            trace["line"]["width"] = 1 if len(days) > 60 else 2
        x: draw.Part = {"title": {"text": "Day"}, "type": "date", "hoverformat": "%-d %b %Y"}
        if len(days) < 8:
            x |= {"tickvals": days, "tickformat": "%-d %b<br>%Y"}
        return draw.figure(traces, x, _index_axis(result), 340, hovermode="x unified")

    reading = (
        "Each point is one day. A longer span's index includes the shorter ones, so it is higher."
    )
    return Chart("index_by_day", "Day by day", reading, _views(result, drawn))


def _by_clearness(result: xr.Dataset, domains: list[str]) -> Chart:
    days = np.datetime_as_string(result["day"].to_numpy(), "D")

    def drawn(column: xr.Dataset) -> Figure:
        traces = [
            draw.dots(
                column["clearness"],
                column["ofi"].sel(domain=name),
                f"Up to {_DOMAINS[name]}",
                SERIES[series],
                symbol=SYMBOLS[series],
                size=5 if len(days) > 60 else 8,
                opacity=0.75,
            )
            | {"text": days}
            for series, name in enumerate(domains)
        ]
        top = max(0.85, 1.05 * float(result["clearness"].max()))
        x = draw.axis("Clearness index (share of sunlight above the air)", range=[0, top])
        return draw.figure(traces, x, _index_axis(result), 340)

    reading = (
        "Each point is one day: overcast on the left, clear on the right. Broken cloud lies "
        "between them, and usually fluctuates most."
    )
    return Chart("index_by_clearness", "Against clearness", reading, _views(result, drawn))


def _by_column(result: xr.Dataset, facts: Summary, domains: list[str]) -> Chart:
    columns = facts["columns"]
    traces = [
        draw.curve(
            np.arange(len(columns)),
            np.array([column["ofi"][name]["mean"] for column in columns], float),
            f"Up to {_DOMAINS[name]}",
            series,
        )
        | {"mode": "markers", "text": [draw.plain(column["name"]) for column in columns]}
        for series, name in enumerate(domains)
    ]
    x = draw.named_axis("Column", (column["name"] for column in columns), 14)
    mean = draw.band("Their mean", len(columns) - 1.5, len(columns) - 0.5, FAINT)
    reading = (
        "The further the mean lies below its columns, the more their spread smooths the output."
    )
    drawn = draw.figure(traces, x, _index_axis(result), 340, shapes=[mean])
    return Chart("index_by_column", "Column by column", reading, drawn)


def _by_span(result: xr.Dataset) -> Chart:
    spans_s = result["span_s"].to_numpy()

    def drawn(column: xr.Dataset) -> Figure:
        largest, mean = column["largest_range"].to_pandas(), column["mean_range"].to_pandas()
        lines = [("Largest", largest.max(), ORANGE), ("Mean", mean.mean(), BLUE)]
        if result.sizes["day"] > 1:
            lines.insert(1, ("Largest of a typical day", largest.median(), SKY))
        traces = [
            draw.line(spans_s, values, name, colour, dash="dash" if colour == SKY else "solid")
            | {"mode": "lines+markers", "marker": {"size": 4}}
            for name, values, colour in lines
        ]
        y = draw.axis(f"Swing ({_unit(result['mean_range'])})", rangemode="tozero")
        return draw.figure(traces, draw.span_axis("Span", spans_s), y, 360, hovermode="x unified")

    reading = (
        "Read up from a grid rule's window to see the swings that a battery would have to meet."
    )
    return Chart("range_by_span", "How large", reading, _views(result, drawn), half=True)


def _distribution(result: xr.Dataset) -> Chart:
    spans_s, ranges = result["span_s"].to_numpy(), result["range"].to_numpy()
    ticks = {
        "tickvals": [-3, -2, -1, 0, 1, 2],
        "ticktext": ["0.001", "0.01", "0.1", "1", "10", "100"],
    }

    def drawn(column: xr.Dataset) -> Figure:
        # numpy warns of a span with no day.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            # In single precision, as the file stores it, so that a rebuilt page is the same.
            shares = np.nanmean(column["probability"].to_numpy().astype(np.float32), axis=0).T
        used = slice(0, np.flatnonzero((shares > 0).any(axis=1)).max(initial=0) + 2)
        logs = np.log10(np.where(shares > 0, shares, np.nan))[used]
        area = draw.heat(spans_s, ranges[used], logs, "Share of windows (%)", zmin=-3, zmax=2)
        area["colorbar"] |= ticks
        area |= {
            "customdata": shares[used],
            "hovertemplate": "%{x} s, swing %{y}: %{customdata:.3~r} %<extra></extra>",
        }
        y = draw.axis(f"Swing ({_unit(result['mean_range'])})")
        return draw.figure([area], draw.span_axis("Span", spans_s), y, 360)

    reading = "Darker cells are more common, and each step of the key is ten times the last."
    return Chart("range_distribution", "How often", reading, _views(result, drawn), half=True)
