import os
import re
import subprocess
import sys
import time

import pytest

import sizing
from tests.sizing.plants import RANGE, config, gusty


@pytest.mark.parametrize("jobs", [1, 2])
def test_every_phase_starts_ends_and_names_the_best_design_so_far(jobs):
    calls = []
    search = {"trials": 30, "allowances": [0.01], "bound": True, "step_kwh": 5, "step_kw": 5}
    search |= {"margin": 0}  # so that the purchase is what the search ranks by
    checked = config([RANGE], search=search)
    result = sizing.run(checked, gusty(10_000), jobs=jobs, progress=lambda *c: calls.append(c))
    calls = [call for call in calls if call[0] != "Compiling"]
    last = {stage: (done, total) for stage, done, total, _ in calls}
    assert all(0 <= done <= total > 0 for _, done, total, _ in calls)
    assert all(done == total for done, total in last.values())
    assert list(last)[:3] == ["Reading", "Ranges", "Tracking"]
    assert sorted(list(last)[-4:-2]) == ["Allowances", "Other designs"]  # side by side
    assert list(last)[-2:] == ["Foresight bound", "Details"]
    assert any("exact finish" in stage for stage in last)

    found = (re.match(r"best so far: .* kWh and .* kW, \$([\d,]+)", note) for *_, note in calls)
    costs = [float(match[1].replace(",", "")) for match in found if match]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == result["cost"]
    assert calls[-1][3].startswith("best")


def test_a_callback_is_never_entered_twice_at_once():
    inside, most = [], []

    def tell(*_):
        inside.append(None)
        time.sleep(0.002)
        most.append(len(inside))
        inside.pop()

    checked = config([RANGE], search={"trials": 2, "step_kwh": 20, "step_kw": 20})
    sizing.run(checked, gusty(), jobs=4, progress=tell)
    assert max(most) == 1


FIRST_RUN = """
import sizing
from sim.dispatch.controllers import tracking
from tests.sizing.plants import config, gusty
calls, sizes = [], {"energy_kwh": 500, "power_kw": 600}
checked = config(controller={"n": 3, "alpha": 0}, battery=sizes)
sizing.simulate(checked, gusty(), progress=lambda *call: calls.append(call))
told = [call for call in calls if call[0] == "Compiling"]
print(bool(told) and told[-1][1] == told[-1][2], bool(tracking.control.signatures))
"""


@pytest.mark.slow
def test_the_first_run_says_that_it_compiles_and_leaves_out_other_controllers(tmp_path):
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", FIRST_RUN]
    told = [subprocess.check_output(command, env=settings, text=True).strip() for _ in range(2)]
    assert told == ["True False", "False False"]


FIRST_SWEEP = """
import sizing
from tests.sizing.plants import config, gusty
notes, checked = [], config(controller={"n": 3, "alpha": 0}, sweep={"search.margin": [0, 0.1]})
sizing.sweep(checked, gusty(), jobs=1, progress=lambda *call: notes.append(call[3]))
print("compiling" in notes[0], "compiling" in notes[-1])
"""


@pytest.mark.slow
def test_the_first_sweep_says_that_it_compiles(tmp_path):
    settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", FIRST_SWEEP]
    told = [subprocess.check_output(command, env=settings, text=True).strip() for _ in range(2)]
    assert told == ["True False", "False False"]
