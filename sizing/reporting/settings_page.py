"""settings.html: what a controls engineer needs beside controller.py."""

import math

import pandas as pd

from sizing.commissioning.replay import Replay
from sizing.language.phrases import capital, counted, percent
from sizing.language.times import duration, limit_name
from sizing.language.units import Units
from sizing.reporting.content import Equations, Facts, Mark, Page, Section, Summary, Table
from sizing.reporting.page import render_text_page
from sizing.results import rules, trades
from sizing.results.verdict import Verdict

_UNITS = {"_s": "s", "_kw": "kW", "_kwh": "kWh"}


def settings_page(
    replay: Replay, verdict: Verdict, summary: Summary, facts: Summary, vectors: pd.DataFrame
) -> str:
    """`summary` is the handover's, and `facts` the result's."""
    sections = [
        Section("The replay", "", [_limits(summary, Units.of(facts))]),
        _settings(replay, summary),
        _signals(replay),
        Section(
            "Equations",
            "They run once in every cycle. clip(x, a, b) is x, kept from a to b. controller.py has "
            "every detail.",
            [Equations("\n".join(replay.source.plain.equations))],
        ),
        _factory_test(vectors, facts),
    ]
    return render_text_page(Page.of("Controller handover", verdict, (), sections))


def _limits(summary: Summary, units: Units) -> Table:
    sizes = {"": "At the end of life", "install_": "When new"}
    if summary["install_kwh"] == summary["energy_kwh"]:
        sizes = {"": "In the replay"}
    rows: list[list[str | Mark]] = []
    for limit in summary["limits"]:
        mark = (
            Mark("Holds", "good")
            if all(limit[f"{of}passed"] for of in sizes)
            else Mark("Fails", "bad")
        )
        cells = [
            units.power(limit[key], 5) for key in ("limit_kw", *(f"{of}value_kw" for of in sizes))
        ]
        name = capital(limit_name(limit["label"]))
        rows.append([name, *cells, mark if rules.has_maximum(limit) else Mark("Charged")])
        if limit["allowance"]:
            allowed = percent(limit["allowance"], 4) if rules.has_maximum(limit) else "-"
            shares = (percent(limit[f"{of}exceed_share"], 4) for of in sizes)
            allowed += f" in each {limit['per']}" * bool(limit["per"])
            rows.append(["Windows over it, in all", allowed, *shares, ""])
    return Table(["", "Limit", *sizes.values(), "Verdict"], rows)


def _settings(replay: Replay, summary: Summary) -> Section:
    rows = [
        [name, "never" if math.isinf(value) else f"{value:,.6g}", _unit(name), meaning]
        for name, value, meaning in replay.source.plain.settings
    ]
    cycle = ["CYCLE_S", f"{summary['cycle_s']:g}", "s", "The control cycle"]
    intro = (
        f"These stand at the top of controller.py, with all their digits. They are for a cycle of "
        f"{duration(summary['cycle_s'])}. The gains in the sizing report are per step of its "
        "record, and must not be used in their place."
    )
    note = " ".join(
        f"{capital(name)} is in use: {replay.design.kind.keys[name].trade}."
        for name in trades.in_use(replay.design.figures["controller"])
    )
    return Section(
        "Settings",
        intro,
        [Table(["Name", "Value", "Unit", "Meaning"], [cycle, *rows], note=note, folds=False)],
    )


def _signals(replay: Replay) -> Section:
    tables = [
        Table(
            ["Name", "Unit", "Meaning"],
            [[n, _unit(n), text] for n, text in own.items()],
            title,
            folds=False,
        )
        for title, own in (("Inputs", replay.source.signals), ("Outputs", replay.source.answers))
    ]
    return Section("Signals", "", tables)


def _unit(name: str) -> str:
    return next((unit for end, unit in _UNITS.items() if name.lower().endswith(end)), "")


def _factory_test(vectors: pd.DataFrame, facts: Summary) -> Section:
    events = vectors[vectors["restart"] == 1]
    intro = (
        f"vectors.csv has {counted(len(vectors), 'cycle')} of the replay, around "
        f"{counted(len(events), 'event')}. The made-up ones reach what the record may not; "
        "a limit that binds in none of them goes untested. Clear the controller's "
        "memory where `restart` is 1, "
        "feed it each row's inputs, and compare its outputs with the last columns. An empty "
        "cell is NaN, and times are on the plant's clock. `python controller.py` does all that "
        "for the Python file, and needs nothing installed."
    )
    counts = vectors["event"].value_counts()
    rows = [
        [capital(limit_name(name)), f"{time:%Y-%m-%d %H:%M:%S}", f"{counts[name]:,}"]
        for name, time in zip(events["event"], events["time"], strict=True)
    ]
    origin = {
        "Input hash": facts["input_hash"],
        "Sized by": f"bess-sizing {facts['package_version']}",
    }
    return Section(
        "Factory test",
        intro,
        [Table(["Event", "From", "Cycles"], rows, folds=False), Facts(origin)],
    )
