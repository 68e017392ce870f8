"""Each limit with and without the battery, and the changes behind those values."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from sizing.kinds.limits import LIMIT_KINDS
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Chart, Mark, Section, Summary, Table
from sizing.reporting.design.answer import has_battery
from sizing.reporting.style import BLUE, GREY, ORANGE
from sizing.results import chances

_LEAST_CUT = 3  # times what is allowed


def limits_section(facts: Summary) -> Section:
    limits = facts["limits"]
    kinds = dict.fromkeys(LIMIT_KINDS[limit["kind"]] for limit in limits)
    meanings = (f"{words.capital(kind.name)} is {kind.meaning}." for kind in kinds)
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
    table = Table(
        ["Rule", "Limit", *sides(facts), "Verdict"],
        [row for limit in limits for row in _rows(limit)],
        note=" ".join(note for note, applies in notes.items() if applies),
    )
    return Section("The limits", intro, [_usage(facts), table])


def sides(facts: Summary) -> tuple[str, str]:
    """What to call the plant alone, and the power that is delivered."""
    return ("Without battery", "With battery") if has_battery(facts) else ("Plant", "Delivered")


def _verdict(limit: Summary) -> Mark:
    if not limit["passed"]:
        return Mark("Fails", "bad")
    text = "Guaranteed" if limit["guaranteed"] else "Holds"
    return Mark(text + ", sets the size" * bool(limit["binding"]), "good")


def _rows(limit: Summary) -> Iterator[list[str | Mark]]:
    values = (limit[key] for key in ("limit_kw", "baseline_value_kw", "value_kw"))
    name = words.limit_name(limit["label"])
    yield [name, *(words.number(value, "kW", 5) for value in values), _verdict(limit)]
    if limit["exceed_share"] is not None:
        shares = (limit[key] for key in ("allowance", "baseline_exceed_share", "exceed_share"))
        yield ["… windows over the limit", *map(words.percent, shares), ""]
    if limit["band_kw"]:
        shares = (limit[key] for key in ("baseline_within_band_share", "within_band_share"))
        label = f"… changes within ±{words.size(limit['band_kw'], 'kW')}"
        yield [label, "", *(words.percent(share, 4) for share in shares), ""]


def _usage(facts: Summary) -> Chart:
    limits, keys = facts["limits"], ("baseline_value_kw", "value_kw")
    shares = np.array([[_judged_share(limit, key) for limit in limits] for key in keys])
    # The plant alone may use an allowance hundreds of times over, which would flatten the rest.
    sized = [not limit["allowance"] for limit in limits]
    lengths = np.minimum(shares, shares[:, sized].max(initial=_LEAST_CUT))
    traces = [
        draw.bars(100 * length, name, colour, map(words.percent, share))
        for length, share, name, colour in zip(
            lengths, shares, sides(facts), (ORANGE, BLUE), strict=True
        )
    ]
    reading = "A bar that ends at or before the dashed line meets its limit."
    if (lengths < shares).any():
        reading += " The longest bars are cut short, so go by their figures."
    names = [
        words.limit_name(limit["label"]).replace(" over ", "<br>over ")
        + ",<br>windows over it" * bool(limit["allowance"])
        for limit in limits
    ]
    top = max(100, *(max(trace["x"]) for trace in traces))
    x = draw.axis("Share of what is allowed (%)", range=[0, 1.3 * top])
    return Chart(
        "limits",
        "How much of each limit is used",
        reading,
        draw.bar_figure(traces, x, names, shapes=[draw.rule("Limit", x=100)]),
    )


def _judged_share(limit: Summary, key: str) -> float:
    """With an allowance, the number of windows over the limit decides, not the worst one."""
    if limit["allowance"]:
        return float(limit[key.replace("value_kw", "exceed_share")] / limit["allowance"])
    return float(limit[key] / limit["limit_kw"])


def changes_section(result: xr.Dataset, facts: Summary) -> Section:
    charts = [_tail(result, facts, index) for index in range(len(facts["limits"]))]
    smoothed = has_battery(facts) or facts["lifetime"]["curtailed_mwh"]
    if smoothed and result["plant_largest_range_kw"].count() > 1:
        charts.append(_spans(result, facts))
    intro = "How often the output changes by how much, beside each limit."
    return Section("Changes in output", intro, charts)


def _tail(result: xr.Dataset, facts: Summary, index: int) -> Chart:
    limit, own = facts["limits"][index], result[["tail_baseline_kw", "tail_grid_kw"]]
    before_kw, after_kw = own.isel(limit=index).to_array().to_numpy()
    shares = result["tail_share"].to_numpy()
    unit = draw.Unit.fitting([*before_kw, limit["limit_kw"]], "kW")
    traces = [
        draw.line(unit(sizes_kw), 100 * shares, name, colour)
        for sizes_kw, name, colour in zip(
            (before_kw, after_kw), sides(facts), (ORANGE, BLUE), strict=True
        )
    ]
    reading = "Each curve shows how often a change of that size or more occurs. "
    if not LIMIT_KINDS[limit["kind"]].rule.counts_windows:
        name = "Band" if limit["band_kw"] else f"Limit on {limit['kind']}"
        rules = [draw.rule(name, x=unit(limit["band_kw"] or limit["limit_kw"]))]
        reading += "This limit is on the spread of all changes, so single ones may cross the line."
    else:
        rules = [draw.rule("Limit", x=unit(limit["limit_kw"]))]
        if limit["allowance"]:
            rules.append(draw.rule("Allowance", y=100 * limit["allowance"], dash="dot"))
            reading += "To pass, blue must be below the dotted line where it crosses the limit."
        else:
            reading += "To pass, blue must not cross the dashed line."
    ticks = [10.0**power for power in range(math.floor(math.log10(100 * shares[0])), 3)]
    y = draw.axis(
        "Share of windows (%)",
        type="log",
        tickvals=ticks,
        ticktext=[words.number(tick) for tick in ticks],
    )
    drawn = draw.figure(traces, unit.axis("Size of change", rangemode="tozero"), y, shapes=rules)
    return Chart(f"changes_{index}", words.limit_name(limit["label"]), reading, drawn, half=True)


def _spans(result: xr.Dataset, facts: Summary) -> Chart:
    result = result.isel(span=result["plant_largest_range_kw"].notnull().to_numpy())
    spans_s = result["span_window_s"].to_numpy()
    unit = draw.Unit.fitting(result["plant_largest_range_kw"], "kW")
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
