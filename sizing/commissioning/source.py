"""The text of controller.py."""

import hashlib
import math
import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import jinja2

from sim.dispatch.controllers.base import Controller
from sim.dispatch.system import System
from sim.own.now import DAY_S
from sizing.commissioning.plain import plain_module
from sizing.commissioning.plain.base import Plain
from sizing.kinds.controllers.base import ControllerKind
from sizing.language.phrases import capital
from sizing.language.times import duration
from sizing.plant.refine.steps import in_us
from sizing.version import __version__

SIGNALS = {
    "plant_kw": "The plant's power before any curtailment, but at most the export limit.",
    "last_grid_kw": "The power at the grid connection in the last cycle. At first, plant_kw.",
    "stored_kwh": "The energy in the battery above its lowest allowed charge.",
    "usable_kwh": "The energy between its lowest and its highest allowed charge, as it is today.",
    "inverter_kw": "The inverter's rating.",
    "rated_kw": "The plant's rating.",
    "step_s": "The length of a cycle.",
    "time_of_day_s": "The time since midnight on the plant's clock.",
    "clock_s": "The same, but from the midnight at which the blocks are first counted.",
    "forecast_kw": "The forecast's mean over HORIZON_S, from the next cycle on. Where it has no "
    "value, the last measured power stands in.",
    "block_forecast_kw": "In a cycle in which a block is declared, the mean of the forecast for "
    "that block, or without one the last cycle's plant_kw. Otherwise NaN.",
    "schedule_kw": "The power declared for the block under way, or NaN if there is none.",
    "limit_applies": "For each limit, counted from 0: whether the window that ends in this cycle "
    "lies within its hours. For a block, that is the window that ends with the block; for a "
    "range, the last two cycles.",
}
_ANSWERS = {
    "battery_kw": "The battery's power, positive when discharging. The battery cuts what it "
    "cannot do.",
    "ceiling_kw": "Curtail the plant as far as the grid would get more than this. It is infinite "
    "where nothing is to be curtailed.",
    "declared_kw": "The power to declare, in a cycle in which block_forecast_kw is a number.",
}
_SEAL = "# Written by bess-sizing. The lines above have the hash "


@dataclass(frozen=True)
class Source:
    text: str
    plain: Plain
    signals: dict[str, str]
    """Those that it reads, with their meanings."""
    answers: dict[str, str]


def source_of(
    kind: ControllerKind, controller: Controller, system: System, curtails: bool
) -> Source:
    """For the system's own step, with only the code that its limits and options need."""
    plain: Plain = plain_module(kind.name).plain(controller, system, curtails)
    cycle_s, count = system.signal.step_s, 3 if plain.options.get("declares") else 1 + curtails
    blocks_s = (limit.steps * cycle_s for limit in system.limits if limit.follows_clock)
    is_daily = all(in_us(DAY_S) % in_us(block_s) == 0 for block_s in blocks_s)
    answers = dict(list(_ANSWERS.items())[:count])

    def rendered(signals: dict[str, str]) -> str:
        template = _environment().get_template(plain.template)
        return template.render(
            **vars(plain),
            **plain.options,
            title=f"{capital(kind.phrase)}, from bess-sizing {__version__}.",
            cycle=duration(cycle_s),
            cycle_s=cycle_s,
            curtails=curtails,
            clock="time_of_day_s" if is_daily else "clock_s",
            signals=signals,
            answers=answers,
        )

    read = set(re.findall(r"\bnow\.(\w+)", rendered({})))
    signals = {name: meaning for name, meaning in SIGNALS.items() if name in read}
    text = rendered(signals) + "\n"
    return Source(f"{text}{_SEAL}{_hash(text)}.\n", plain, signals, answers)


def is_unedited(path: Path) -> bool:
    """Whether the file is as a handover wrote it, so that nothing is lost with it."""
    text, _, seal = path.read_text("utf-8", "replace").rpartition(_SEAL)
    return seal == f"{_hash(text)}.\n"


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sizing.commissioning", "plain"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["number"] = _number
    return environment


def _number(value: float, digits: int = 15) -> str:
    """As Python reads it, without the noise in a double's last digit."""
    if isinstance(value, int):
        return str(value)
    return "math.inf" if math.isinf(value) else repr(float(f"{value:.{digits}g}"))
