"""The reserve controller, in plain Python."""

from sim.dispatch.controllers.reserve import Reserve
from sim.dispatch.system import System
from sizing.commissioning.plain import base
from sizing.commissioning.plain.base import Constant, Plain
from sizing.kinds.controllers.base import Settings

_HALVINGS = 10  # per cycle: about 50, in the one cycle in five at which a reserve binds
_WAY_UP = [
    "The way up is the same with each power taken from SPAN_KW, and RISE_KW for FALL_KW. Its drain",
    "is divided by both efficiencies, and the room that must cover it is",
    "(usable_kwh - stored_kwh) / CHARGE_EFFICIENCY.",
]


def at_cycle(settings: Settings, ratio: float, cycle_s: float) -> Settings:
    return settings | {
        "smoothing": base.lag_at_cycle(settings["smoothing"], ratio),
        "feedback": base.emptying_at_cycle(settings["feedback"], ratio),
    }


def plain(controller: Reserve, system: System, curtails: bool) -> Plain:
    stairs, battery, cycle_s = controller.staircase, system.battery, system.signal.step_s
    settings = [
        *base.smoothing_and_feedback(controller.smoothing, controller.feedback, cycle_s),
        Constant("LOW_KW", stairs.low_kw, "The least that the plant can give"),
        Constant("SPAN_KW", stairs.span_kw, "From there to the most that it can give"),
        Constant("RISE_KW", stairs.rise_kw, "The most that the output rises within a window"),
        Constant("FALL_KW", stairs.fall_kw, "The most that it falls within a window"),
        Constant(
            "SLOTS",
            stairs.slots,
            "The window is this many whole slots, and the past cycles of the next",
        ),
        Constant("SLOT_S", stairs.slot_steps * cycle_s, "The length of a slot"),
        Constant("CHARGE_EFFICIENCY", battery.charge_efficiency, "From the grid into the store"),
        Constant("DISCHARGE_EFFICIENCY", battery.discharge_efficiency, "And out of it"),
    ]
    equations = [
        "Powers count from LOW_KW: p is plant_kw, and y is last_grid_kw.",
        "",
        "spare_kwh  = stored_kwh - usable_kwh * y / SPAN_KW",
        "aim        = p + spare_kwh * 3600 / FEEDBACK_S",
        "wish       = y + (aim - y) * CYCLE_S / (SMOOTHING_S + CYCLE_S)",
        "bottom     = max(highest y in the window - FALL_KW, 0)",
        "top        = min(lowest y in the window + RISE_KW, SPAN_KW)",
        "wish       = clip(wish, bottom, top)",
        *["wish       = raised, up to top, until the room covers the way up"] * (not curtails),
        "wish       = lowered, down to bottom, until the charge covers the way down",
        "battery_kw = wish - p",
        *["ceiling_kw = top + LOW_KW"] * curtails,
        "",
        "The way down, if the plant stopped after this cycle, is covered where need(wish) is at",
        "most stored_kwh * DISCHARGE_EFFICIENCY:",
        "  need(x)   = (drain + rest + sum over the last SLOTS slots, this one included, of",
        "              SLOT_S * stairs(max(x, highest y since that slot began))) / 3600",
        "  drain     = (x - p) * CYCLE_S, times both efficiencies if x < p",
        "  rest      = max(max(x, highest y in the window) - FALL_KW, 0) times the seconds",
        "              of this slot that follow this cycle",
        "  stairs(x) = (x - FALL_KW) + (x - 2 * FALL_KW) + ..., positive terms only",
        *_WAY_UP * (not curtails),
        "",
        "At the start, the battery is p / SPAN_KW full.",
    ]
    history = (stairs.slots + 1) * stairs.slot_steps
    memory, work = 1 + 2 * (stairs.slots + 1), (4 + _HALVINGS) * stairs.slots
    return Plain("reserve.py.jinja", settings, memory, history, work, equations)
