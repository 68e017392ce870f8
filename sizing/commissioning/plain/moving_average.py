"""The patent's controller, in plain Python."""

from sim.dispatch.controllers.moving_average import MovingAverage
from sim.dispatch.system import System
from sizing.commissioning.plain.base import Constant, Plain
from sizing.kinds.controllers.base import Settings


def at_cycle(settings: Settings, ratio: float, cycle_s: float) -> Settings:
    """The average spans the same time. `alpha` sets a power, which is the same at any cycle."""
    return settings | {"n": max(round(settings["n"] / ratio), 1)}


def plain(controller: MovingAverage, system: System, curtails: bool) -> Plain:
    count = int(controller.n)
    settings = [
        Constant("AVERAGE_S", count * system.signal.step_s, "Span of the plant's moving average"),
        Constant(
            "DEAD_ZONE_KW", controller.dead_zone_kw, "A smaller deviation is left to the grid"
        ),
        Constant(
            "ALPHA",
            controller.alpha,
            "Share of the inverter asked for per percent of charge outside 45 to 55 %",
        ),
    ]
    equations = [
        "deviation  = mean of plant_kw over the last AVERAGE_S, this cycle included, - plant_kw",
        "deviation  = 0 if |deviation| < DEAD_ZONE_KW",
        "percent    = 100 * stored_kwh / usable_kwh",
        "battery_kw = deviation + ALPHA * inverter_kw * (percent - clip(percent, 45, 55))",
        *["ceiling_kw = plant_kw + battery_kw"] * curtails,
        "",
        "At the start, the average holds the first plant_kw, and the battery is half full.",
        "The charge returns to its band with a time constant, in seconds, of",
        "36 * usable_kwh / (ALPHA * inverter_kw).",
    ]
    return Plain("moving_average.py.jinja", settings, 2 + count, count, 1, equations)
