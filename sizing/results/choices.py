"""The designs that a run offers, and which of them to recommend."""

from collections.abc import Callable, Iterator

from sim.dispatch.pass_probability import reaches
from sizing.config.search import USUAL_CONFIDENCE
from sizing.kinds.controllers import OWN
from sizing.language.phrases import capital, chance_figure, listed, percent, share_figure
from sizing.language.units import Units, units_of_product
from sizing.plant.periods import LEAST_MONTHS
from sizing.results import chances, rules
from sizing.results.rules import Row

_SAME_DESIGN = ("kind", "energy_kwh", "power_kw", "cost", "guaranteed", "pass_probability")
_NOTICEABLY_MORE = 1.05
_SETTINGS = {
    "confident": f"search.confidence = {USUAL_CONFIDENCE}",
    "guaranteed": "search.guarantee = true",
}


def choices(summary: Row) -> list[Row]:
    """Each design once, with all the `goals` that it meets. A goal with no design has a row too."""
    same: dict[object, list[Row]] = {}
    for row in summary["another_year"]["options"]:
        key = tuple(row[name] for name in _SAME_DESIGN) if row["kind"] else row["goal"]
        same.setdefault(key, []).append(row)
    return [_merged(summary, rows) for rows in same.values()]


def _merged(summary: Row, rows: list[Row]) -> Row:
    shown = next((row for row in rows if row["asked"]), rows[-1])
    labels = [_label(row) for row in rows]
    if len(rows) > 1 and shown["pass_probability"] == 1:  # a proof says more than any chance
        labels = [_label(row) for row in rows if row["goal"] != "confident"]
    label = listed([labels[0], *(label.lower() for label in labels[1:])])
    note = f"{shown['note']} {_beyond_proof(summary, shown)}".rstrip()
    return shown | {"goals": [row["goal"] for row in rows], "label": label, "note": note}


def _label(row: Row) -> str:
    """It claims the guarantee only as far as that goes."""
    partly = row["goal"] == "guaranteed" and row["kind"] and row["pass_probability"] != 1
    return "Partly guaranteed" if partly else str(row["label"])


def _beyond_proof(summary: Row, row: Row) -> str:
    least = [summary["guarantee"][key] for key in ("energy_kwh", "power_kw")]
    if not row["guaranteed"] or None in least:
        return ""
    if row["energy_kwh"] <= _NOTICEABLY_MORE * least[0] and (
        row["power_kw"] <= _NOTICEABLY_MORE * least[1]
    ):
        return ""
    reason = "the sizes on offer or the lifetime cost"
    if row["pass_probability"] != 1:
        reason = "the limits that it does not cover"
    sizes = Units.of(summary).sizes(*least)
    return f"The proof alone takes {sizes} at the end of life; the rest is for {reason}."


def choice_notes(summary: Row) -> Iterator[str]:
    """What the designs need beneath them."""
    found = [row for row in choices(summary) if row["kind"]]
    if any(not row["asked"] and "full search" not in row["note"] for row in found):
        yield "A full search may find a cheaper design than a short one."
    if any(chances.is_ceiling(summary, row) for row in found):
        yield chances.CEILING
    if any(row["pass_probability"] == 1 for row in found):
        yield f"A chance of {chance_figure(1)} is proved {chances.proviso(summary)}."


def compared_products(summary: Row) -> list[Row]:
    """None if there was no choice, or if it is to buy nothing."""
    rows: list[Row] = summary.get("products", [])
    return rows if len(rows) > 1 and (rules.has_battery(summary) or not summary["passed"]) else []


def product_table(summary: Row) -> tuple[list[str], list[list[str]]]:
    """The best design of each product or listed C-rate. The last column is its standing."""
    units, is_product = Units.of(summary), "product" in summary["purchase"]
    cells: dict[str, Callable[[Row], str]] = {
        **({"Units": lambda row: f"{row['units']:,}"} if is_product else {}),
        "Nameplate": lambda row: units.battery(row["install_kwh"]),
        "Inverter": lambda row: units.inverter(row["power_kw"]),
        "Installed price": lambda row: units.money(row["install_cost"]),
        "Lifetime cost": lambda row: units.estimate(row["lifetime_cost"]),
    }
    rows = [
        [
            row["name"],
            *(cell(row) if row["passed"] else "-" for cell in cells.values()),
            "None passes" if not row["passed"] else "Chosen" if row["chosen"] else "Passes",
        ]
        for row in summary["products"]
    ]
    return ["Product" if is_product else "C-rate", *cells, ""], rows


def recommendation(summary: Row, config: Row) -> tuple[str | None, str]:
    """The goal of the design to buy, if there is one, and why."""
    options = summary["another_year"]["options"]
    if not options:
        return None, _without_options(summary)
    asked = chances.asked_goal(summary)
    is_proved = asked != "cheapest" and summary["another_year"]["pass_probability"] == 1
    cautious = next((row for row in options if row["goal"] == "cautious"), None)
    if cautious and summary["passed"] and not is_proved:
        return _cautious(summary, config, cautious)
    if asked != "cheapest":
        aim = "the guarantee" if asked == "guaranteed" else chances.sought(summary)
        if not summary["passed"]:
            return None, f"Nothing: no design that passes was found with {aim}."
        return asked, f"{_answer(summary)}, since {aim} was asked for."
    ranked_by = "lifetime_cost" if is_ranked_over_life(config) else "install_cost"
    best = min(
        (row for row in options if _is_safe(summary, row)),
        key=lambda row: (row[ranked_by], not row["asked"], row["goal"] != "guaranteed"),
        default=None,
    )
    if best is None:
        return None, _why_none(summary)
    if best["asked"]:
        merits = f"is the {cheapest(config)}, and " * ("spare" not in summary)
        merits = f"it {merits}{_merit(summary, best)}"
        return best["goal"], f"{_answer(summary)}: {merits}."
    return best["goal"], _other_design(summary, config, best)


def cheapest(config: Row) -> str:
    """By what the search ranked."""
    return "cheapest over its life" if is_ranked_over_life(config) else "cheapest found"


def is_ranked_over_life(config: Row) -> bool:
    return bool(config["search"]["objective"] == "lifetime")


def _answer(summary: Row) -> str:
    return "This design" if rules.has_battery(summary) else "No battery"


def _is_safe(summary: Row, row: Row) -> bool:
    """A guarantee that leaves out a limit counts only by its chance."""
    told = row["pass_probability"] is not None and not chances.is_ceiling(summary, row)
    return bool(row["passed"] and told and reaches(row["pass_probability"], USUAL_CONFIDENCE))


def _merit(summary: Row, row: Row) -> str:
    if row["pass_probability"] == 1:
        strays = not summary["guarantee"]["any_weather"]
        return "is guaranteed" + f" {chances.proviso(summary)}" * strays
    return f"should pass {share_figure(USUAL_CONFIDENCE)} of years"


def _cautious(summary: Row, config: Row, row: Row) -> tuple[str | None, str]:
    if not row["kind"]:
        return None, f"Nothing. {row['note']}"
    is_proved = row["pass_probability"] == 1
    merit = _merit(summary, row) if is_proved else "passes on rougher steps too"
    if not row["guaranteed"] and any(map(rules.fails_at_once, summary["limits"])):
        merit += ", but one real event that they lack could still break a limit"
    text = f"The cautious design, of {_offer(summary, row)}. It {merit}."
    if rules.is_same_design(row, summary) or not rules.has_battery(row):
        text = f"{_answer(summary)}: it {merit}."
    elif is_proved and not _in_the_way(summary, config, row):
        text += f" To select it, set {_SETTINGS['guaranteed']}."
    if not is_proved and summary["another_year"]["months_covered"] < LEAST_MONTHS:
        text += " That holds only for the record's seasons: use a whole year, or the guarantee."
    return "cautious", text


def _in_the_way(summary: Row, config: Row, row: Row) -> str:
    """What asks for another controller than this design's."""
    if summary["controller"]["kind"] == OWN.name:
        table = " and [controller]" * bool(config["controller"])
        return "" if row["kind"] == OWN.name else f"--controller{table}"
    return "" if config["controller"].get("kind") in (None, row["kind"]) else "[controller]"


def _offer(summary: Row, row: Row) -> str:
    """What another design is, and its price beside the answer's."""
    units, extra = Units.of(summary), round(row["install_cost"] - summary["install_cost"], 6)
    if "spare" in summary:
        return "the same battery and inverter, under another controller"
    price = units.money(row["install_cost"])
    if summary["passed"] and summary["install_cost"]:
        share = percent(abs(extra) / summary["install_cost"], 2)
        way = "less" if extra < 0 else "more"
        price += f", which is {units.money(abs(extra))} ({share}) {way}"
    sizes = f"{units.battery(row['install_kwh'])} (nameplate) and {units.inverter(row['power_kw'])}"
    if row.get("product"):
        sizes = f"{units_of_product(row)}, with {sizes}"
    return f"{sizes}, for {price}"


def _other_design(summary: Row, config: Row, row: Row) -> str:
    setting = _SETTINGS[row["goal"]]
    if named := _in_the_way(summary, config, row):
        setting += f", and leave out {named}"
    text, merit = f"{capital(_offer(summary, row))}. ", _merit(summary, row)
    if "spare" in summary:
        text += f"It {merit}."
    elif summary["passed"] and summary["another_year"]["pass_probability"] is None:
        text += f"It {merit}, and the record cannot tell whether less would do."
    else:
        text += f"It is the {cheapest(config)} that {merit}."
    return f"{text} To select it, set {setting}."


def _why_none(summary: Row) -> str:
    rows = {row["goal"]: row for row in summary["another_year"]["options"]}
    if not any(row["passed"] for row in rows.values()):
        return "Nothing: no design was found that passes."
    aim = f"{share_figure(USUAL_CONFIDENCE)} of years"
    lack = f"no design was found that passes {aim}"
    if summary["another_year"]["pass_probability"] is None:
        lack = f"the record cannot tell which design passes {aim}"
    if rows["guaranteed"]["passed"]:
        rest = f"{_SETTINGS['guaranteed']} proves only some of the limits"
        return f"Nothing: {lack}, and {rest}."
    return f"Nothing: {lack}, and none is guaranteed."


def _without_options(summary: Row) -> str:
    if summary["command"] != "run":
        return "A given design is only judged. `sizing run` compares designs."
    if not rules.only_charges(summary):
        return "This result holds no designs to choose from. Run it again for them."
    if rules.has_battery(summary) and not rules.pays(summary):
        return "No battery: that costs less over its life than any size found within your bounds."
    merits = "it has the least lifetime cost found, and no limit has a maximum to fail"
    return f"{_answer(summary)}: {merits}."
