"""A handover in words. The terminal prints it, and settings.html opens with it."""

from collections.abc import Iterator

from sim.arrays import Floats
from sizing.commissioning.replay import Replay
from sizing.commissioning.summary import SAME_KW, broke_on_record, proved_size
from sizing.config.refine import MINUTE_S
from sizing.kinds.controllers import OWN
from sizing.language.phrases import capital, figure, listed, percent, spell_duration
from sizing.language.times import duration, limit_name, period
from sizing.language.units import Units
from sizing.results import chances
from sizing.results.rules import Row, is_charged, is_same_design
from sizing.results.synthetic import judged_on
from sizing.results.verdict import Item, Rank, Verdict, terms

_GROWN_KW = 0.01


def handover_verdict(
    replay: Replay, summary: Row, facts: Row, config: Row, gaps_kw: Floats | None
) -> Verdict:
    """`summary` is the handover's, and `facts` the result's. See `departures_kw` for the last."""
    units, cycle, passed = Units.of(facts), duration(summary["cycle_s"]), summary["passed"]
    outcome = "passes" if replay.passed else "does not pass"
    headline = f"{capital(replay.design.kind.phrase)} {outcome} its replay at a cycle of {cycle}."
    pairs = _items(replay, summary, facts, config, gaps_kw)
    items = [Item(label, text, Rank.ANSWER) for label, text in pairs if text]
    if replay.passed and not passed:
        headline = f"{headline[:-1]}, but not on the record itself."
        return Verdict(
            headline, "Its own result says which limit fails.", items, "Does not pass", "bad"
        )
    if not passed:
        scope = f"{capital('; '.join(_breaches(summary, units)))}."
        return Verdict(headline, scope, items, "Does not pass", "bad")
    where = "on the interpolated record" if summary["interpolated"] else judged_on(facts)
    has_maximum = replay.judged.system.has_maximum
    scope = f"It keeps the rule {where}." if has_maximum else "No limit has a maximum to fail."
    if is_charged(facts) and replay.design.is_answer and summary["whole_record"]:
        now, then = (sum(limit["charges"] for limit in own["limits"]) for own in (summary, facts))
        scope += (
            f" Its charges come to {units.money(now)}, against {units.money(then)} in the result."
        )
    return Verdict(headline, scope, items, "Passes", "good")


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


def _items(
    replay: Replay, summary: Row, facts: Row, config: Row, gaps_kw: Floats | None
) -> Iterator[tuple[str, str]]:
    units, design = Units.of(facts), replay.design.figures
    yield "What to do", "" if summary["passed"] else _remedy(replay, summary, facts)
    worn = f" It is judged at {units.battery(design['energy_kwh'])}, its size at the end of life"
    worn = f"{worn}, and when new." * ("install_kwh" in replay.verdicts)
    yield "Design", f"{capital(units.purchase(design | design.get('purchase', {})))}.{worn}"
    yield "Recommended", _other_design(replay, facts)
    yield "Replay", " ".join(_replay_notes(replay, summary, facts, gaps_kw))
    yield "Guarantee", _guarantee(replay, summary, facts)
    yield "Rule", terms.rule_text(config, units, facts.get("clock"))
    yield "Delay", _delay(replay, summary)
    yield "Data", f"{terms.data_text(facts['data'], config)}."


def _remedy(replay: Replay, summary: Row, facts: Row) -> str:
    cycle_s, step_s = summary["cycle_s"], facts["data"]["step_s"]
    if broke_on_record(replay, facts):
        return "The design breaks a limit in its own result. Hand over one that passes there."
    text = "Do not build it as it is."
    if cycle_s == step_s:
        return f"{text} Size it again with `sizing run`, if need be for a slightly stricter limit."
    if cycle_s > step_s:
        return (
            f"{text} It was sized to act every {duration(step_s)}. Use that cycle, or size it "
            "for a stricter limit and check that design at this one."
        )
    finer = f'refine.step = "{spell_duration(cycle_s)}"' if not cycle_s % MINUTE_S else ""
    ways = listed(filter(None, ["finer data", finer, "a stricter limit"]), "or")
    return f"{text} It was sized for steps of {duration(step_s)}. Size it again with {ways}."


def _other_design(replay: Replay, facts: Row) -> str:
    options = facts["another_year"]["options"]
    advised = next((row for row in options if row["goal"] == facts["recommended"]), None)
    own = replay.design.figures
    if not advised or advised["kind"] == OWN.name or is_same_design(advised, own):
        return ""
    return (
        f"The run recommends another design, of {Units.of(facts).purchase(advised)}. If you buy "
        f"that, hand over its controller with --design {advised['goal']}."
    )


def _replay_notes(
    replay: Replay, summary: Row, facts: Row, gaps_kw: Floats | None
) -> Iterator[str]:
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
    if gaps_kw is not None:
        yield _departure(gaps_kw)
    if summary["cycle_s"] == facts["data"]["step_s"]:
        yield "The cycle is the record's step. For the plant's own, use --cycle."


def _departure(gaps_kw: Floats) -> str:
    """Rounding grows from next to nothing, while another input shows at once."""
    if not len(over_kw := gaps_kw[gaps_kw > SAME_KW]):
        return "The file gives the result's own dispatch."
    text = (
        f"The file's dispatch departs from the result's by up to {figure(over_kw.max(), 'kW', 2)}"
    )
    if over_kw[0] < _GROWN_KW:
        return (
            f"{text}, since its gains amplify the last digit's rounding. The verdict is the file's."
        )
    return f"{text}. An older result may lack the plant's clock: run it again, and hand over that."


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
