"""What a user's own controller costs, compiled and as Python, and what a handover does."""

import runpy
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import sizing
from benchmarks.harness import line, need_data, side_by_side
from benchmarks.mast import CASE_1, MAST_YEAR
from sizing.config.search import ControllerConfig
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.plant.build import build_plant
from sizing.readers.controller import read_controller
from sizing.search.problem.own import own_kind
from sizing.search.problem.problem import Problem

LIMITER = Path(__file__).resolve().parents[1] / "configs" / "ramp_limiter.py"
RAMP = {**MAST_YEAR, "limits": [{"kind": "ramp", "window": "10min", "max_pct": 40}]}
TOHOKU = {**MAST_YEAR, "limits": [{"preset": "tohoku"}]}
ALLOWED = {"kind": "ramp", "window": "10min", "max_pct": 10, "allowance": 0.001}
CASES = {
    "400 kW in 10 min": (RAMP, {"ramp_pct_per_min": 4, "target_soc": [0.2, 0.8]}),
    "tohoku": (TOHOKU, {"ramp_pct_per_min": 0.5, "target_soc": [0.2, 0.8]}),
    "100 kW with 0.1 % allowed": (
        {**MAST_YEAR, "limits": [ALLOWED]},
        {"ramp_pct_per_min": [0.2, 1]},
    ),
    "Case 1": ({**MAST_YEAR, "limits": CASE_1}, {"ramp_pct_per_min": [0.1, 4]}),
}


def sizing_the_limiter() -> None:
    print("The example limiter with two settings searched, against a default run")
    for name, (tables, settings) in CASES.items():
        own = {**tables, "controller": {"settings": {"recovery_s": [600, 86400], **settings}}}
        for jobs in (1, 2):
            own_s, default_s = side_by_side(
                partial(sizing.run, own, controller=LIMITER, jobs=jobs),
                partial(sizing.run, tables, jobs=jobs),
                rounds=2,
            )
            line(f"{name}, {jobs} of the cores", f"{own_s / default_s:.1f} times")


def steps() -> None:
    print("32 designs over the year, against the tracking controller's kernel")
    config, control = sizing.load_config(RAMP), runpy.run_path(str(LIMITER))["control"]
    plant, sizes = build_plant(config), (np.linspace(200, 400, 32), 700)
    gains = {"rest_soc": 0.5, "soc_slope": 0, "smoothing": 1, "feedback": 0.1, "recovery": 0}
    built_in = Problem.build(config, plant).engine(CONTROLLER_KINDS["tracking"], gains)
    for name, function in (("Compiled", control), ("As Python", partial(control))):
        kind = own_kind(read_controller(function), ControllerConfig())
        engine = Problem.build(config, plant, own=kind).engine(kind, {})
        own_s, built_in_s = side_by_side(
            partial(engine.scores, *sizes), partial(built_in.scores, *sizes)
        )
        line(name, f"{own_s / built_in_s:,.0f} times")


def handovers() -> None:
    print("A handover of the mast year under tohoku, against its run")
    result = sizing.run(TOHOKU)
    with tempfile.TemporaryDirectory() as folder:
        for cycle in ("10min", "1min", "2s"):
            hand_over = partial(sizing.handover, result, cycle, folder)
            own_s, run_s = side_by_side(hand_over, partial(sizing.run, TOHOKU), rounds=2)
            limit = hand_over()["limits"][0]
            worst = f"{limit['value_kw']:.1f} kW, over in {100 * limit['exceed_share']:.3f} %"
            line(cycle, f"{own_s / run_s:.2f} times; the range is {worst}")


if __name__ == "__main__":
    need_data()
    sizing_the_limiter()
    steps()
    handovers()
