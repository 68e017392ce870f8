"""Inputs and expected outputs around the worst events of a replay, for a factory test."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sim.dispatch.lookahead import means_ahead_kw
from sim.own.callers import checked
from sim.own.now import DAY_S, Now
from sizing.commissioning.replay import Replay
from sizing.plant.clock import first_midnight

HEADINGS = "event,restart,time,plant_kw,last_grid_kw,stored_kwh,usable_kwh,inverter_kw,"
_ALWAYS = Now._fields[:8]
_LEAST_SIDE, _MOST_SIDE, _MOST_WARM_UP = 30, 600, 4000  # cycles
_SMALL = 0.05  # of the plant's rating, for one cycle


def vectors(replay: Replay) -> pd.DataFrame:
    """Each event starts from an empty memory. The outputs are the file's own, run as Python."""
    rows = list[dict[str, Any]]()
    for event, inputs in _runs(replay):
        memory = [0.0] * replay.function.memory
        for now in inputs:
            answers = checked(replay.function.control(now, memory))
            outputs = dict(zip(replay.source.answers, answers, strict=False))
            start = {"event": event, "restart": int(now is inputs[0]), "time": now.clock_s}
            rows.append(start | _columns(now, replay) | outputs)
    table = pd.DataFrame(rows)
    since = pd.to_timedelta(table["time"], "s").dt.round("us")
    return table.assign(time=first_midnight(replay.cycled.plant) + since)


def _runs(replay: Replay) -> Iterator[tuple[str, list[Now]]]:
    """The replay's events, and then two that reach what an ample battery never does."""
    history, samples = replay.source.plain.history, replay.cycled.samples
    side, spans = min(max(history, _LEAST_SIDE), _MOST_SIDE), list[range]()

    def around(at: int) -> range:
        # From a whole number of histories, so that a controller's slots lie as in the replay.
        first = max(at - side - history, 0) // history * history
        return range(max(first, at - side - _MOST_WARM_UP), min(at + side, samples))

    for event, at in _events(replay):
        if not any(at in span[-2 * side :] for span in spans):
            spans.append(around(at))
            yield event, list(_inputs(replay, spans[-1]))
    changes_kw = np.diff(replay.cycled.system.seen_kw)
    small_kwh = _SMALL * replay.cycled.plant.rated_kw * replay.cycled.system.signal.step_h
    for event, at, share in (
        (
            "made up: the largest fall, with a small battery nearly empty",
            int(changes_kw.argmin()),
            0.1,
        ),
        (
            "made up: the largest rise, with a small battery nearly full",
            int(changes_kw.argmax()),
            0.9,
        ),
    ):
        small: dict[str, Any] = {"stored_kwh": share * small_kwh, "usable_kwh": small_kwh}
        yield event, [now._replace(**small) for now in _inputs(replay, around(at))]


def _events(replay: Replay) -> Iterator[tuple[str, int]]:
    system, trace = replay.cycled.system, replay.trace
    for limit in system.limits:
        sizes_kw = limit.sizes_kw(trace, system.signal)
        if limit.counts_windows and sizes_kw.max() > limit.bound_kw:
            yield f"largest breach of the {limit.label}", int(sizes_kw.argmax())
        own_kw = limit.sizes_kw(system.baseline, system.signal)
        yield f"the plant's worst {limit.label}", int(own_kw.argmax())
    yield "most discharge", int(trace.battery_kw.argmax())
    yield "most charge", int(trace.battery_kw.argmin())
    yield "battery emptiest", int(trace.soc.argmin())
    yield "battery fullest", int(trace.soc.argmax())
    yield "start of the record", 0


def _inputs(replay: Replay, steps: range) -> Iterator[Now]:
    """What the controller was told in the replay."""
    system, trace, sizes = replay.cycled.system, replay.trace, replay.design.figures
    battery, lookahead, step_s = system.battery, system.lookahead, replay.cycled.plant.step_s
    usable_kwh = sizes["energy_kwh"] * (battery.soc_max - battery.soc_min)
    ahead_kw = system.seen_kw[steps]
    if system.signal.forecast_kw is not None:
        horizon = max(round(replay.function.horizon_s / step_s), 1)
        ahead_kw = means_ahead_kw(lookahead, np.array(steps), horizon)
    declaring = (lookahead.declared_block >= 0) & (lookahead.per_block_step > 0)
    due = dict(
        zip(lookahead.block_starts[:-1][declaring], lookahead.expected_kw[declaring], strict=True)
    )
    assert system.signal.clock_s is not None
    for t, forecast_kw in zip(steps, ahead_kw, strict=True):
        plant_kw, clock_s = system.seen_kw[t], system.signal.clock_s[t]
        last_kw = trace.grid_kw[t - 1] - (system.unseen_kw[t - 1] if system.delay_steps else 0)
        now = Now._make(
            [
                *map(
                    float,
                    (
                        plant_kw,
                        last_kw if t else plant_kw,
                        (trace.soc[t - 1] - battery.soc_min) * sizes["energy_kwh"],
                        usable_kwh,
                        sizes["power_kw"],
                        replay.cycled.plant.rated_kw,
                        step_s,
                        clock_s % DAY_S,
                        clock_s,
                        forecast_kw,
                        due.get(t, np.nan),
                        np.nan if trace.schedule_kw is None else trace.schedule_kw[t],
                    ),
                ),
                system.applying[:-1, t].tolist() if system.applying.size else [],
            ]
        )
        start = replay.function.start_soc
        yield (
            now
            if t
            else now._replace(stored_kwh=usable_kwh * (start(now) if callable(start) else start))
        )


def _columns(now: Now, replay: Replay) -> dict[str, Any]:
    columns = {name: getattr(now, name) for name in (*_ALWAYS, *replay.source.signals)}
    flags = enumerate(columns.pop("limit_applies", ()))
    return columns | {f"limit_applies_{number}": int(flag) for number, flag in flags}
