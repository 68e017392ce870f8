"""The plant and a design, as a stored result holds them."""

import json
import math
from contextlib import suppress
from datetime import tzinfo
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from sim.arrays import as_floats
from sizing.config.data import zone
from sizing.config.fields import seconds
from sizing.config.load import load_config
from sizing.config.schema import Config
from sizing.config.search import ControllerConfig
from sizing.config.settings import fixed
from sizing.errors import InputError, nearest
from sizing.kinds.controllers import OWN, kind_named
from sizing.kinds.controllers.base import ControllerKind, Settings
from sizing.kinds.limits import LIMIT_KINDS
from sizing.plant.series import Forecast, PlantSeries
from sizing.results import rules, trades
from sizing.results.plain import config_of
from sizing.results.rules import Row


class StoredDesign(NamedTuple):
    figures: Row
    """The summary, or one of its options."""
    kind: ControllerKind
    settings: Settings
    is_answer: bool
    """Whether the result's own dispatch is this design's."""


def stored_design(facts: Row, goal: str | None) -> StoredDesign:
    """The answer, or the design of another goal."""
    options = {row["goal"]: row for row in facts["another_year"]["options"] if row["kind"]}
    if goal is not None and goal not in options:
        remedy = nearest(goal, options) if options else "It holds one design, so leave that out."
        raise InputError(f"--design {goal}: this result has no such design. {remedy}")
    figures = facts if goal is None else options[goal]
    kind, given = (
        kind_named(figures["controller"]["kind"]),
        ControllerConfig(**figures["controller"]),
    )
    if kind is OWN:
        ours = [goal for goal, row in options.items() if row["kind"] != OWN.name]
        raise InputError(
            f"This design runs your own controller, {facts['own_controller']['name']}, so that is "
            "the one to hand over. For one of ours, run the config without --controller"
            + "".join(f", or add --design {goal}" for goal in ours[:1])
            + "."
        )
    is_answer = rules.is_same_design(figures, facts)
    if is_answer and not (rules.has_battery(facts) or trades.own_curtailed_mwh(facts)):
        raise InputError(
            "This design has no battery and curtails nothing, so it needs no controller."
            + " For another of the run's designs, add --design." * bool(options)
        )
    settings = {name: fixed(given.setting(name)) or 0.0 for name in given.given(kind.keys)}
    return StoredDesign(figures, kind, settings, is_answer)


def stored_config(result: xr.Dataset) -> Config:
    """Without its controller, which may be another than the design's."""
    return load_config(config_of(result) | {"controller": {}})


def stored_plant(result: xr.Dataset, config: Config, design: StoredDesign) -> PlantSeries:
    """No data file is read again: it may have moved, or changed."""
    data, forecast = json.loads(result.attrs["data"]), None
    if "forecast_kw" in result and config.forecast:
        known_s = math.inf if config.forecast.kind else seconds(config.forecast.known_ahead or "")
        forecast = Forecast(as_floats(result["forecast_kw"]), data["step_s"], known_s)
    declares = any(design.kind.keys[name].moves_schedule for name in design.settings)
    high_kw = result.get("plant_peak_kw", result["guarantee_high_kw"]).item()
    return PlantSeries(
        as_floats(result["plant_kw"]),
        pd.DatetimeIndex(result["time"].to_numpy()),
        float(data["step_s"]),
        result["rated_kw"].item(),
        data["utc"],
        result.attrs["input_hash"],
        joins=tuple(np.ravel(result.get("plant_join", [])).tolist()),
        zone=_zone(result, config),
        reach_kw=(result["guarantee_low_kw"].item(), high_kw),
        solar="solar" in config.plant_kinds,
        forecast=forecast,
        schedule_kw=None
        if declares or "schedule_kw" not in result
        else as_floats(result["schedule_kw"]),
        daylight=result["daylight"].to_numpy() if "daylight" in result else None,
    )


def _zone(result: xr.Dataset, config: Config) -> tzinfo | None:
    stored = (result[name].item() for name in ("plant_zone", "clock") if name in result)
    for name in (*stored, config.data and config.data.timezone):
        with suppress(ValueError):  # pandas may have given a zone that has no such name
            return zone(name or "")
    on_clock = (
        lim.during or LIMIT_KINDS[lim.kind or ""].rule.follows_clock
        for _, lim in config.stated_limits()
    )
    if "plant_zone" in result and any(on_clock):
        raise InputError(
            f"The rule follows the plant's clock, and its zone, {result['plant_zone'].item()}, has "
            'no name to rebuild it by. Convert the data to a zone such as "Asia/Tokyo", and '
            "run again."
        )
    return None
