"""The facts of a handover, as plain values."""

import numpy as np
import xarray as xr

from sim.arrays import Floats
from sim.dispatch.staircase import at_least
from sizing.commissioning.replay import Replay
from sizing.results.plain import plain
from sizing.results.rules import Row

SAME_KW = 1e-6


def summarise(replay: Replay, facts: Row, gaps_kw: Floats | None) -> Row:
    """`facts` is the result's own summary, and `gaps_kw` is from `departures_kw`."""
    design, judged = replay.design, replay.judged
    sizes = {name: design.figures[name] for name in ("energy_kwh", "install_kwh", "power_kw")}
    worn = replay.verdicts["energy_kwh"]
    new = replay.verdicts.get("install_kwh", worn)
    limits = [
        {name: stated[name] for name in ("label", "limit_kw", "allowance", "per")}
        | own
        | {f"install_{name}": value for name, value in when_new.items()}
        for stated, own, when_new in zip(facts["limits"], worn, new, strict=True)
    ]
    least = proved_size(replay)
    is_proved = least and at_least(np.array([[sizes["energy_kwh"], sizes["power_kw"]]]).T, least)[0]
    summary: Row = plain(
        {
            "passed": replay.passed and not broke_on_record(replay, facts),
            "guaranteed": bool(is_proved),
            "controller": design.kind.name,
            "cycle_s": replay.cycled.plant.step_s,
            "settings": {name: value for name, value, _ in replay.source.plain.settings},
            **sizes,
            "delay_s": round(judged.system.delay_steps * judged.plant.step_s, 6),
            "limits": limits,
            "interpolated": judged.plant.step_s < facts["data"]["step_s"],
            "whole_record": replay.is_whole,
            "difference_kw": None if gaps_kw is None else np.nanmax(gaps_kw),
        }
    )
    return summary


def proved_size(replay: Replay) -> tuple[float, float] | None:
    """From which it is guaranteed. The proof has no plant that moves within a cycle."""
    if replay.judged is not replay.cycled:
        return None
    return replay.cycled.guaranteed_from(replay.design.kind, replay.settings)


def broke_on_record(replay: Replay, facts: Row) -> bool:
    """Smooth steps may keep a limit that the record's own break."""
    return replay.design.is_answer and not all(limit["passed"] for limit in facts["limits"])


def departures_kw(replay: Replay, result: xr.Dataset) -> Floats | None:
    """How far the replay departs from the stored dispatch, where they should agree."""
    stored_kw, grid_kw = result["grid_kw"].to_numpy(), replay.trace.grid_kw
    if not (replay.design.is_answer and replay.is_whole) or len(grid_kw) != len(stored_kw):
        return None
    return np.asarray(np.abs(grid_kw - stored_kw))
