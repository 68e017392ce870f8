"""A handover in words. The terminal prints it, and settings.html opens with it."""

from collections.abc import Iterator

from sizing.commissioning.replay import Replay
from sizing.commissioning.summary import SAME_KW, proved_size
from sizing.config.refine import MINUTE_S
from sizing.kinds.controllers import OWN
from sizing.language.phrases import capital, figure, listed, percent, spell_duration
from sizing.language.times import duration, limit_name, period
from sizing.language.units import Units
from sizing.results import chances
from sizing.results.rules import Row
from sizing.results.synthetic import judged_on
from sizing.results.verdict import Item, Rank, Verdict, terms


def handover_verdict(replay: Replay, summary: Row, facts: Row, config: Row) -> Verdict:
    """`summary` is the handover's, and `facts` the result's."""
    units, cycle, passed = Units.of(facts), duration(summary["cycle_s"]), summary["passed"]
    outcome = "passes" if passed else "does not pass"
    headline = f"{capital(replay.design.kind.phrase)} {outcome} its replay at a cycle of {cycle}."
    pairs = _items(replay, summary, facts, config)
    items = [Item(label, text, Rank.ANSWER) for label, text in pairs if text]
    if not passed:
        scope = f"{capital('; '.join(_breaches(summary, units)))}."
        return Verdict(headline, scope, items, "Does not pass", "bad")
    where = "on the interpolated record" if summary["interpolated"] else judged_on(facts)
    scope = f"It keeps the rule {where}." * replay.judged.system.has_maximum
    return Verdict(headline, scope or "No limit has a maximum to fail.", items, "Passes", "good")


def _breaches(summary: Row, units: Units) -> Iterator[str]:
    for limit in summary["limits"]:
        name, size = limit_name(limit["label"]), "install_" * limit["passed"]
        if not limit[f"{size}passed"]:
            when = "with the new battery, " * bool(size)
            value, most = (units.power(limit[key], 5) for key in (f"{size}value_kw", "limit_kw"))
            if not limit["allowance"]:
                share = limit[f"{size}exceed_share"]
                often = f", and is over in {percent(share, 2)} of the windows" if share else ""
                yield f"{when}the {name} reaches {value}, against {most}{often}"
            elif limit["per"]:
                yield f"{when}the {name} is over its allowance in some {limit['per']}"
            else:
                shares = percent(limit[f"{size}exceed_share"], 4), percent(limit["allowance"], 4)
                yield "{}the {} is over in {} of the windows, against {}".format(
                    when, name, *shares
                )


def _items(replay: Replay, summary: Row, facts: Row, config: Row) -> Iterator[tuple[str, str]]:
    units, design = Units.of(facts), replay.design.figures
    yield "What to do", "" if summary["passed"] else _remedy(replay, summary, facts)
    worn = f" It is judged at {units.battery(design['energy_kwh'])}, its size at the end of life"
    worn = f"{worn}, and when new." * ("install_kwh" in replay.verdicts)
    yield "Design", f"{capital(units.purchase(design | design.get('purchase', {})))}.{worn}"
    yield "Recommended", _other_design(replay, facts)
    yield "Replay", " ".join(_replay_notes(replay, summary, facts))
    yield "Guarantee", _guarantee(replay, summary, facts)
    yield "Rule", terms.rule_text(config, units, facts.get("clock"))
    yield "Delay", _delay(replay, summary)
    yield "Data", f"{terms.data_text(facts['data'], config)}."


def _remedy(replay: Replay, summary: Row, facts: Row) -> str:
    cycle_s, step_s = summary["cycle_s"], facts["data"]["step_s"]
    if not replay.design.figures["passed"]:
        return "The design failed in its own result too. `sizing run` finds one that passes."
    text = "Do not build it as it is."
    if cycle_s == step_s:
        return (
            f"{text} It passes only narrowly in its own result, so size it with a stricter limit."
        )
    if cycle_s > step_s:
        return (
            f"{text} It was sized to act every {duration(step_s)}. Use that cycle, or size it "
            f'again with battery.delay = "{spell_duration(cycle_s + summary["delay_s"])}".'
        )
    finer = f'refine.step = "{spell_duration(cycle_s)}"' if not cycle_s % MINUTE_S else ""
    ways = listed(filter(None, ["finer data", finer, "a stricter limit"]), "or")
    return f"{text} It was sized for steps of {duration(step_s)}. Size it again with {ways}."


def _other_design(replay: Replay, facts: Row) -> str:
    options = facts["another_year"]["options"]
    advised = next((row for row in options if row["goal"] == facts["recommended"]), None)
    names, own = ("energy_kwh", "power_kw", "controller"), replay.design.figures
    if not advised or advised["kind"] == OWN.name or all(advised[n] == own[n] for n in names):
        return ""
    return (
        f"The run recommends another design, of {Units.of(facts).purchase(advised)}. If you buy "
        f"that, hand over its controller with --design {advised['goal']}."
    )


def _replay_notes(replay: Replay, summary: Row, facts: Row) -> Iterator[str]:
    step, plant = duration(facts["data"]["step_s"]), replay.judged.plant
    if not summary["whole_record"]:
        yield (
            f"The whole record would take too long at this cycle, so only "
            f"{period(plant.time[0], plant.time[-1])} was replayed, about the plant's largest "
            "change. The rest may fail."
        )
    if summary["interpolated"]:
        yield (
            f"The record has one value every {step}, and the steps between are interpolated: a "
            "smooth curve with the same means. It cannot show a gust, a cloud's edge or a trip "
            "within that time. So a pass shows that the converted gains follow the slow swings, "
            "and not that the battery is enough for the real fast ones."
        )
    if replay.judged is not replay.cycled:
        yield "The battery holds its power through each cycle, while the plant moves on."
    if "refined" in facts:
        coarse = duration(facts["refined"]["from_step_s"])
        yield f"The record's steps of {step} are synthetic, made from values every {coarse}."
    if (difference_kw := summary["difference_kw"]) is not None and difference_kw <= SAME_KW:
        yield "The file gives the result's own dispatch."
    elif difference_kw is not None:
        yield (
            "The file's dispatch departs from the result's by up to "
            f"{figure(difference_kw, 'kW', 2)}, since gains so high amplify the last digit's "
            "rounding. The verdict here is the file's."
        )
    if summary["cycle_s"] == facts["data"]["step_s"]:
        yield "The cycle is the record's step. For the plant's own, use --cycle."


def _guarantee(replay: Replay, summary: Row, facts: Row) -> str:
    if summary["guaranteed"]:
        limits = replay.judged.system.limits
        kinds = listed(dict.fromkeys(lim.kind for lim in limits if lim.can_be_guaranteed))
        return f"At this cycle, it keeps every {kinds} limit {chances.proviso(facts)}."
    if not replay.design.figures["guaranteed"]:
        return ""
    least = proved_size(replay)
    need = least and f" That takes {Units.of(facts).sizes(*least)} at the end of life."
    return f"The result's guarantee is not proved at this cycle.{need or ''}"


def _delay(replay: Replay, summary: Row) -> str:
    if not summary["delay_s"]:
        return (
            "None was assumed: the battery answers the plant's power in the same instant. If it "
            "takes longer, set battery.delay and size it again."
        )
    text = f"The battery answers a power that is {summary['delay_s']:g} s old."
    if headroom := replay.settings.get("headroom"):
        text += f" For that, the controller leaves {percent(headroom)} of each limit unused."
    return f"{text} Both plant_kw and last_grid_kw are taken to be that much older."
