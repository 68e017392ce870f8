"""The facts of a handover, as plain values."""

from typing import Any

import numpy as np
import xarray as xr

from sim.dispatch.judges.base import Verdict
from sim.dispatch.staircase import at_least
from sizing.commissioning.replay import Replay
from sizing.results.plain import plain
from sizing.results.rules import Row

SAME_KW = 1e-6


def summarise(replay: Replay, result: xr.Dataset, facts: Row) -> Row:
    """`facts` is the result's own summary."""
    design, judged = replay.design, replay.judged
    sizes = {name: design.figures[name] for name in ("energy_kwh", "install_kwh", "power_kw")}
    worn = replay.verdicts["energy_kwh"]
    new = replay.verdicts.get("install_kwh", worn)
    limits = [
        {name: stated[name] for name in ("label", "limit_kw", "allowance", "per")}
        | {**_outcome("", own), **_outcome("install_", when_new)}
        for stated, own, when_new in zip(facts["limits"], worn, new, strict=True)
    ]
    least = proved_size(replay)
    is_proved = least and at_least(np.array([[sizes["energy_kwh"], sizes["power_kw"]]]).T, least)[0]
    summary: Row = plain(
        {
            "passed": replay.passed,
            "guaranteed": bool(is_proved),
            "controller": design.kind.name,
            "cycle_s": replay.cycled.plant.step_s,
            "settings": {name: value for name, value, _ in replay.source.plain.settings},
            **sizes,
            "delay_s": round(judged.system.delay_steps * judged.plant.step_s, 6),
            "limits": limits,
            "interpolated": judged.plant.step_s < facts["data"]["step_s"],
            "whole_record": replay.is_whole,
            "difference_kw": _difference_kw(replay, result),
        }
    )
    return summary


def proved_size(replay: Replay) -> tuple[float, float] | None:
    """From which it is guaranteed. The proof has no plant that moves within a cycle."""
    if replay.judged is not replay.cycled:
        return None
    return replay.cycled.guaranteed_from(replay.design.kind, replay.settings)


def _outcome(prefix: str, verdict: Verdict) -> dict[str, Any]:
    return {prefix + name: value for name, value in vars(verdict).items()}


def _difference_kw(replay: Replay, result: xr.Dataset) -> float | None:
    """The most by which the replay departs from the stored dispatch, where they should agree."""
    stored_kw, grid_kw = result["grid_kw"].to_numpy(), replay.trace.grid_kw
    if not (replay.design.is_answer and replay.is_whole) or len(grid_kw) != len(stored_kw):
        return None
    return float(np.nanmax(np.abs(grid_kw - stored_kw)))
