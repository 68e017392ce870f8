"""Each limit with and without the battery, and the changes behind those values."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import xarray as xr

from sizing.kinds.limits import LIMIT_KINDS
from sizing.language.phrases import capital, money, percent
from sizing.language.units import Units
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Chart, Mark, Section, Summary, Table
from sizing.reporting.style import BLUE, GREY, ORANGE, RED
from sizing.results import chances, rules

_LEAST_CUT = 3  # times what is allowed


def limits_section(facts: Summary) -> Section:
    limits = facts["limits"]
    kinds = dict.fromkeys(LIMIT_KINDS[limit["kind"]] for limit in limits)
    meanings = (f"{capital(kind.name)} is {kind.meaning}." for kind in kinds)
    intro = " ".join(["Limits are judged on the power delivered to the grid.", *meanings])
    sought = chances.sought(facts)
    first = f"to break, or to put {sought} out of reach," if sought else "to break"
    notes = {
        f"A limit that sets the size is the first {first} if the design shrinks.": any(
            limit["passed"] and limit["binding"] for limit in limits
        ),
        "A band becomes a limit on sigma by way of a normal law. Real changes have heavier tails, "
        "so the share that was really within the band is shown too.": any(
            limit["band_kw"] for limit in limits
        ),
    }
    notes["Where there is no maximum, the limit shown is where the charges begin."] = not all(
        map(rules.has_maximum, limits)
    )
    table = Table(
        ["Rule", "Limit", *sides(facts), "Verdict"],
        [row for limit in limits for row in _rows(limit, Units.of(facts))],
        note=" ".join(note for note, applies in notes.items() if applies),
    )
    return Section("The limits", intro, [*_usage(facts), table])


def sides(facts: Summary) -> tuple[str, str]:
    """What to call the plant alone, and the power that is delivered."""
    return (
        ("Without battery", "With battery") if rules.has_battery(facts) else ("Plant", "Delivered")
    )


def _verdict(limit: Summary) -> Mark:
    if not rules.has_maximum(limit):
        return Mark("Charged")
    if not limit["passed"]:
        return Mark("Fails", "bad")
    text = "Guaranteed" if limit["guaranteed"] else "Holds"
    return Mark(text + ", sets the size" * bool(limit["binding"]), "good")


def _rows(limit: Summary, units: Units) -> Iterator[list[str | Mark]]:
    values = (limit[key] for key in ("limit_kw", "baseline_value_kw", "value_kw"))
    name = words.limit_title(limit["label"])
    yield [name, *(units.power(value, 5) for value in values), _verdict(limit)]
    if limit["exceed_share"] is not None:
        allowed = percent(limit["allowance"]) * rules.has_maximum(limit)
        shares = (percent(limit[f"{of}exceed_share"]) for of in ("baseline_", ""))
        yield ["… windows over the limit", allowed, *shares, ""]
        if rules.by_period(limit):
            shares = (percent(limit[f"{of}worst_period_share"]) for of in ("baseline_", ""))
            yield [f"… in the worst {limit['per']}", allowed, *shares, ""]
    if limit["band_kw"]:
        within = (limit[key] for key in ("baseline_within_band_share", "within_band_share"))
        label = f"… changes within ±{units.power(limit['band_kw'])}"
        yield [label, "", *(percent(share, 4) for share in within), ""]


def _usage(facts: Summary) -> list[Chart]:
    """Of the limits that allow something."""
    firm = filter(rules.has_maximum, facts["limits"])
    limits = [limit for limit in firm if limit["limit_kw"] or limit["allowance"]]
    if not limits:
        return []
    keys = ("baseline_value_kw", "value_kw")
    shares = np.array([[_judged_share(limit, key) for limit in limits] for key in keys])
    # The plant alone may use an allowance hundreds of times over, which would flatten the rest.
    sized = [not limit["allowance"] for limit in limits]
    lengths = np.minimum(shares, shares[:, sized].max(initial=_LEAST_CUT))
    traces = [
        draw.bars(100 * length, name, colour, map(percent, share))
        for length, share, name, colour in zip(
            lengths, shares, sides(facts), (ORANGE, BLUE), strict=True
        )
    ]
    reading = "A bar that ends at or before the dashed line meets its limit."
    if (lengths < shares).any():
        reading += " The longest bars are cut short, so go by their figures."
    names = [
        re.sub(r" (?=over |in |and )", "<br>", words.limit_title(limit["label"]))
        + ",<br>windows over it" * bool(limit["allowance"])
        + f"<br>in the worst {limit['per']}" * rules.by_period(limit)
        for limit in limits
    ]
    top = max(100, *(max(trace["x"]) for trace in traces))
    x = draw.axis("Share of what is allowed (%)", range=[0, 1.3 * top])
    drawn = draw.bar_figure(traces, x, names, shapes=[draw.rule("Limit", x=100)])
    drawn["layout"]["height"] += 14 * len(names) * max(max(n.count("<br>") for n in names) - 2, 0)
    return [Chart("limits", "How much of each limit is used", reading, drawn)]


def _judged_share(limit: Summary, key: str) -> float:
    """With an allowance, the number of windows over the limit decides, not the worst one."""
    if limit["allowance"]:
        share = "worst_period_share" if rules.by_period(limit) else "exceed_share"
        return float(limit[key.replace("value_kw", share)] / limit["allowance"])
    return float(limit[key] / limit["limit_kw"])


def changes_section(result: xr.Dataset, facts: Summary) -> Section:
    charts = [_tail(result, facts, index) for index in range(len(facts["limits"]))]
    smoothed = rules.has_battery(facts) or facts["lifetime"]["curtailed_mwh"]
    if smoothed and result["plant_largest_range_kw"].count() > 1:
        charts.append(_spans(result, facts))
    intro = "How often the output changes by how much, beside each limit."
    return Section("Changes in output", intro, charts)


def _tail(result: xr.Dataset, facts: Summary, index: int) -> Chart:
    limit, own = facts["limits"][index], result[["tail_baseline_kw", "tail_grid_kw"]]
    before_kw, after_kw = own.isel(limit=index).to_dataarray().to_numpy()
    shares = result["tail_share"].to_numpy()
    unit = draw.Unit.fitting([*before_kw, limit["limit_kw"], facts["rated_kw"]], "kW")
    traces = [
        draw.line(unit(sizes_kw), 100 * shares, name, colour)
        for sizes_kw, name, colour in zip(
            (before_kw, after_kw), sides(facts), (ORANGE, BLUE), strict=True
        )
    ]
    value = rules.value_name(limit)
    reading = f"Each curve shows how often the {value} is that size or more. "
    if not LIMIT_KINDS[limit["kind"]].rule.counts_windows:
        name = "Band" if limit["band_kw"] else f"Limit on {limit['kind']}"
        lines = [draw.rule(name, x=unit(limit["band_kw"] or limit["limit_kw"]))]
        reading += "This limit is on the spread of all changes, so single ones may cross the line."
    elif not rules.has_maximum(limit):
        lines = []
    else:
        lines = [draw.rule("Limit", x=unit(limit["limit_kw"]))]
        if limit["allowance"]:
            lines.append(draw.rule("Allowance", y=100 * limit["allowance"], dash="dot"))
            reading += "To pass, blue must be below the dotted line where it crosses the limit."
            reading += f" So it must in each {limit['per']}." * rules.by_period(limit)
        else:
            reading += "To pass, blue must not cross the dashed line."
    if limit.get("bands"):
        lines += _bands(limit["bands"], unit, max(*before_kw, *after_kw), facts["currency"])
        reading += " Each shade is a band of charges, with its price per MWh."
    ticks = [10.0**power for power in range(math.floor(math.log10(100 * shares[0])), 3)]
    y = draw.axis(
        "Share of windows (%)",
        type="log",
        tickvals=ticks,
        ticktext=[words.number(tick) for tick in ticks],
    )
    drawn = draw.figure(traces, unit.axis(f"Size of {value}", rangemode="tozero"), y, shapes=lines)
    return Chart(f"changes_{index}", words.limit_title(limit["label"]), reading, drawn, half=True)


def _bands(
    bands: list[list[float]], unit: draw.Unit, top_kw: float, currency: str
) -> list[draw.Part]:
    edges = unit([*(from_kw for from_kw, _ in bands), max(top_kw, 1.1 * bands[-1][0])]).tolist()
    dearest = max(price for _, price in bands) or 1
    return [
        draw.band(draw.plain(money(price, currency)), start, end, RED)
        | {"opacity": 0.07 + 0.13 * price / dearest}
        for (_, price), (start, end) in zip(bands, pairwise(edges), strict=True)
        if price
    ]


def _spans(result: xr.Dataset, facts: Summary) -> Chart:
    result = result.isel(span=result["plant_largest_range_kw"].notnull().to_numpy())
    spans_s = result["span_window_s"].to_numpy()
    unit = draw.Unit.fitting(facts["rated_kw"], "kW")
    traces = [
        draw.line(
            spans_s,
            unit(result[f"{side}_{statistic}_range_kw"]),
            name if statistic == "largest" else f"{name}, mean",
            colour,
            dash=dash,
        )
        | {"showlegend": statistic == "largest"}
        for statistic, dash in (("largest", "solid"), ("mean", "dot"))
        for side, name, colour in zip(("plant", "grid"), sides(facts), (ORANGE, BLUE), strict=True)
    ]
    traces.append(draw.line([np.nan], [np.nan], "Mean", GREY, dash="dot"))
    return Chart(
        "spans",
        "Which time scales are smoothed",
        "The largest swing in any stretch of that length, and the mean one. Where blue lies below "
        "orange, swings of that speed are smoothed. Slower ones pass through.",
        draw.figure(
            traces,
            draw.span_axis("Length of the stretch", spans_s),
            unit.axis("Swing in output", rangemode="tozero"),
            hovermode="x unified",
        ),
        half=True,
    )
