"""The controller, and its alternatives: other kinds, the foresight bound and looser allowances."""

from collections.abc import Iterator

from sizing.kinds.controllers import kind_named
from sizing.kinds.controllers.own import ARGUMENT, key_of
from sizing.kinds.limits import guaranteeable
from sizing.language.phrases import capital, chance_figure, listed, percent
from sizing.language.times import duration
from sizing.language.units import Units
from sizing.reporting.content import Block, Chart, Mark, Section, Summary, Table
from sizing.reporting.design.costs import SIZE_HEADER, controller_name, cost_bars
from sizing.reporting.style import BLUE, GREY, SKY
from sizing.results import chances, rules, trades
from sizing.results.synthetic import cautious_controller, judged_on


def controller_section(facts: Summary) -> Section:
    phrase, step = kind_named(facts["controller"]["kind"]).phrase, facts["data"]["step_s"]
    intro = (
        f"The design runs {phrase}. Its gains are per step of the record, which is "
        f"{duration(step)}, and are wrong at any other. `sizing handover` converts them to a "
        "plant's control cycle."
    )
    if own := facts.get("own_controller"):
        intro = f"The design runs {phrase}, {own['name']}, once every {duration(step)}."
    in_use = own or rules.has_battery(facts) or trades.own_curtailed_mwh(facts)
    tables: list[Block] = [_settings(facts["controller"])] if in_use else []
    if cautious := cautious_controller(facts):
        title = f"The cautious design runs {kind_named(cautious['kind']).phrase}"
        tables.append(_settings(cautious, title))
    return Section("The controller", intro, tables)


def _settings(controller: Summary, title: str = "") -> Table:
    keys, given = kind_named(controller["kind"]).keys, dict(controller)
    arguments = {ARGUMENT + name: value for name, value in given.pop("settings", {}).items()}
    rows = [
        [
            name,
            value if isinstance(value, str) else f"{value:.12g}",
            capital((keys.get(name) or key_of(name)).meaning),
        ]
        for name, value in (arguments | given).items()
        if name != "kind"
    ]
    rows = rows or [["None given", "-", "The function's own defaults are used"]]
    return Table(["Setting", "Value", "Meaning"], rows, title)


def rivals_section(facts: Summary) -> Section:
    blocks: list[Block] = []
    bound = facts.get("bound", {})
    rivals = list(_rivals(facts))
    if rules.has_battery(facts):
        blocks += _costs(facts, rivals)
        blocks += _allowances(facts)
        if len(rivals) > 1 or bound:
            blocks.append(_rival_table(facts, rivals))
        blocks += _allowance_table(facts)
    intro = (
        "The foresight bound is what an operator who knew the whole record in advance would pay. "
        "No real controller can do that, so it is a floor and not an offer."
    )
    if sought := chances.sought(facts):
        intro += f" It covers this record only, and not {sought} of passing another year."
    return Section("The alternatives", intro if bound.get("cost") is not None else "", blocks)


def _rivals(facts: Summary) -> Iterator[tuple[str, Summary, Mark]]:
    unproven = sorted({limit["kind"] for limit in facts["limits"]} - set(guaranteeable()))
    for row in facts.get("candidates", [facts]):
        standing = "Guaranteed" if row["guaranteed"] else f"Holds {judged_on(facts)}"
        if row["guaranteed"] and unproven:
            standing = f"Guaranteed, but for {listed(unproven)}"
        mark = Mark(standing, "good") if row["passed"] else Mark("Fails", "bad")
        yield kind_named(row["controller"]["kind"]).label, row, mark
    if bound := rules.bound_design(facts):
        yield "Foresight bound", bound, Mark("A floor")


def _rival_table(facts: Summary, rivals: list[tuple[str, Summary, Mark]]) -> Table:
    told = any(row.get("pass_probability") is not None for _, row, _ in rivals)
    rows: list[list[str | Mark]] = [
        [
            name,
            *Units.of(facts).cells(row),
            *[chance_figure(row["pass_probability"]) if "pass_probability" in row else "-"] * told,
            mark,
        ]
        for name, row, mark in rivals
    ]
    note = f"{trades.short_search_note(facts)} {facts.get('bound', {}).get('note', '')}".strip()
    if any(mark.tone == "bad" for *_, mark in rivals):
        note = f"{chances.failing_note(facts)} {note}".strip()
    return Table(
        ["Design", *SIZE_HEADER, *["Passes another year"] * told, "Verdict"], rows, note=note
    )


def _costs(facts: Summary, rivals: list[tuple[str, Summary, Mark]]) -> list[Chart]:
    """A design that fails gets no bar, since its low cost would look like a merit."""
    key = "lifetime_cost" if rules.is_charged(facts) else "cost"
    rows = {name: row for name, row, mark in rivals if mark.tone != "bad" and key in row}
    if len(rows) < 2:
        return []
    colours = [
        GREY
        if "controller" not in row
        else BLUE
        if row["controller"] == facts["controller"]
        else SKY
        for row in rows.values()
    ]
    costs = {name.replace(" ", "<br>"): row[key] for name, row in rows.items()}
    reading = "The best design found for each controller, with the chosen one in dark blue."
    reading += " The costs are at the end-of-life size." * (key == "cost")
    drawn = cost_bars(costs, colours, facts["currency"], capital(key.replace("_", " ")))
    return [Chart("controllers", "Cost by controller", reading, drawn, half=True)]


def _allowances(facts: Summary) -> list[Chart]:
    rows = [row for row in facts.get("allowances", ()) if row["passed"]]
    if len(rows) < 2:
        return []
    own = {limit["allowance"] for limit in facts["limits"] if rules.takes_allowance(limit)}
    scope = chances.allowance_scope(facts)
    colours = [BLUE if {row["share"]} == own and not scope else SKY for row in rows]
    costs = {percent(row["share"], 6): row["cost"] for row in rows}
    drawn = cost_bars(costs, colours, facts["currency"])
    drawn["layout"]["yaxis"]["title"] = {"text": "Windows that may exceed"}
    reading = (
        "The cost at the end-of-life size, if that share of windows might exceed the limit. Pale "
        f"bars come from a shorter search, so a full one may find less. {scope}"
    ).rstrip()
    return [Chart("allowances", "If a few windows may exceed", reading, drawn, half=True)]


def _allowance_table(facts: Summary) -> list[Table]:
    passing = (row for row in facts.get("allowances", ()) if row["passed"])
    measured = [row for row in passing if None not in row["value_kw"]]
    if len(measured) < 2:
        return []
    rows: list[list[str | Mark]] = [
        [
            percent(row["share"], 6),
            *Units.of(facts).cells(row),
            trades.largest_changes(facts, row),
            controller_name(row),
        ]
        for row in measured
    ]
    note = "An allowance limits how often a window is over, and not by how much. "
    note += " ".join(trades.allowance_notes(facts, measured))
    header = ["Allowance", *SIZE_HEADER, f"Largest {trades.largest_what(facts)}", "Controller"]
    return [Table(header, rows, "What each allowance trades", note)]
