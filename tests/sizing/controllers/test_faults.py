"""A faulty controller gets an error with the time and its own line."""

import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

import sizing
from tests.sizing.plants import config, gusty

SIZE = {"energy_kwh": 400, "power_kw": 700}
HEAD = "import math\n\ndef control(now, memory):\n    memory[0] += 1\n    if memory[0] == 100:\n"
NOT_FOR_NUMBA = "    str({1: [], 2: ''})\n"


def error_of(tmp_path, text, study=sizing.simulate, **tables):
    (tmp_path / "rule.py").write_text(text)
    with pytest.raises(sizing.InputError) as caught:
        study(config(**{"battery": SIZE, **tables}), gusty(200), controller=tmp_path / "rule.py")
    return str(caught.value)


@pytest.mark.parametrize("ending", ["", NOT_FOR_NUMBA], ids=["compiled", "python"])
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("raise ValueError('too cold')", "ValueError: too cold."),
        ("return math.nan", "it returned NaN."),
        ("return 1 / (now.step_s - 600)", "ZeroDivisionError"),
        ("return memory[64]", "control.memory sets its length"),
    ],
)
def test_a_fault_names_the_time_and_the_line(tmp_path, line, words, ending):
    message = error_of(tmp_path, f"{HEAD}        {line}\n{ending}    return 0.0\n")
    assert message.startswith(f"rule.py, line 6 (`{line}`): ")
    assert words in message
    assert "at 2024-01-01 16:30:00 on the plant's clock" in message
    assert "usable_kwh = 400, inverter_kw = 700" in message


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("return None", "it returned None. Return the battery's power"),
        ("return '5'", "it returned '5'."),
        ("return 1, 2, 3, 4", "a tuple of up to three numbers"),
        ("return 0, math.nan", "NaN as the ceiling"),
        ("return now.plant_kW", "`now` has plant_kw, last_grid_kw"),
        ("raise SystemExit(3)", "SystemExit"),
        ("return min(1 / memory[1], 10.0)", "divide by zero"),
        ("return max(1.0, math.sqrt(-now.step_s))", "ValueError"),
    ],
)
def test_so_does_an_answer_that_is_no_power(tmp_path, line, words):
    message = error_of(tmp_path, f"{HEAD}        {line}\n    return 0.0\n")
    assert message.startswith("rule.py, line 6 ")
    assert words in message


def test_a_search_stops_at_a_fault_of_one_design_and_names_its_settings(tmp_path):
    text = (
        "def ratio(a, b):\n    return a / b\n"
        "def control(now, memory, gain=0.5):\n"
        "    return ratio(now.last_grid_kw - now.plant_kw, now.inverter_kw < 250)\n"
    )
    tables = {"battery": {}, "controller": {"settings": {"gain": [0.1, 1]}}}
    message = error_of(tmp_path, text, sizing.run, **tables)
    assert message.startswith("rule.py, line 2 (`return a / b`): ZeroDivisionError")
    assert "gain = " in message


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (
            "if now.plant_kw < -1:\n        kw = 1.0\n    return kw",
            "line 5 (`return kw`): UnboundLocalError",
        ),
        (
            "return 800.0 * 2 ** -int(now.step_s / 200)",
            "compiled, it does something else than in Python",
        ),
        ("return random.random()", "compiled, it does something else than in Python"),
    ],
)
def test_what_numba_would_do_otherwise_than_python_is_refused(tmp_path, body, words):
    assert words in error_of(tmp_path, f"import random\ndef control(now, memory):\n    {body}\n")


def test_a_helper_that_the_user_compiled_still_checks_its_indices(tmp_path):
    text = (
        "import numba\n@numba.njit\ndef note(memory):\n    memory[70] = 1\n"
        "def control(now, memory):\n    note(memory)\n    return 0.0\n"
    )
    assert "IndexError" in error_of(tmp_path, text)


def test_a_latch_outside_memory_brings_a_warning():
    state = {"latched": False}

    def control(now, memory):
        state["latched"] |= now.clock_s > 6000
        return 10.0 * state["latched"]

    result = sizing.simulate(config(battery=SIZE), gusty(50), controller=control)
    assert "changed a value outside `memory`" in result.attrs["warnings"]


@pytest.mark.parametrize("jobs", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_sweep_gives_the_same_error(tmp_path, jobs):
    text = f"{HEAD}        return math.nan\n    return 0.0\n"
    study, sweep = partial(sizing.sweep, jobs=jobs), {"limits.0.max_kw": [300, 400]}
    assert "rule.py, line 6 (`return" in error_of(tmp_path, text, study, sweep=sweep)


def test_a_sweep_refuses_what_its_workers_could_not_be_sent(tmp_path):
    text = "from threading import Lock\nL = Lock()\ndef control(now, memory):\n    L.locked()"
    study, sweep = partial(sizing.sweep, jobs=2), {"limits.0.max_kw": [300, 400]}
    assert "use --jobs 1" in error_of(tmp_path, text, study, sweep=sweep)


def test_state_outside_memory_is_refused_and_not_mixed_up(tmp_path):
    text = "seen = []\ndef control(now, memory):\n    seen.append(1)\n    return len(seen)\n"
    assert "keep all that it remembers in `memory`" in error_of(tmp_path, text)


FINE = "def control(now, memory, gain=0.1):\n    return 0.0\n"


@pytest.mark.parametrize(
    ("text", "controller", "words"),
    [
        (
            "\ndef control(now):\n    return 0",
            {},
            "line 2 (`def control(now):`): it must take `now`",
        ),
        ("def control(now, memory, gain):\n    return 0", {}, "nothing gives it gain"),
        (FINE, {"settings": {"gian": 1}}, "has no such setting. Did you mean 'gain'?"),
        (FINE, {"settings": {"now": 1}}, "has no such setting"),
        ("def rule(now, memory):\n    return 0", {}, "no function named control. It has rule."),
        (
            "def control(now, memory)\n    return 0",
            {},
            "rule.py, line 1 (`def control(now, memory)`): Syntax",
        ),
        (
            f"\nimport no_such_module\n{FINE}",
            {},
            "line 2 (`import no_such_module`): ModuleNotFound",
        ),
        (f"{FINE}control.memory = 10**9", {}, "Set it to a whole number from 0 to 1,000,000"),
        (f"{FINE}control.start_soc = 50", {}, "control.start_soc is 50. Set it to a share"),
        (
            f"{FINE}control.start_soc = lambda now: 50",
            {},
            "line 3 (`control.start_soc = lambda now: 50`): start_soc returned 50",
        ),
        (f"{FINE}control.start_SOC = 0.9", {}, "Did you mean control.start_soc?"),
        (f"{FINE}control.horizon_s = '1h'", {}, "a number of seconds"),
        (FINE, {"settings": {"gain": [0, 1]}}, "controller.settings.gain: give one number"),
    ],
)
def test_a_fault_before_any_step(tmp_path, text, controller, words):
    assert words in error_of(tmp_path, text, controller=controller)


@pytest.mark.parametrize(
    ("controller", "words"),
    [
        ({"settings": {"gain": "high"}}, "gain: 'high' is not a number"),
        ({"settings": {"gain": [2, 1]}}, "gain: the range runs backwards"),
        ({"settings": {"a b": 1}}, "no argument can have this name"),
        ({"settings": 3}, "write a table"),
        ({"start_soc": 2}, "controller.start_soc: it must be from 0 to 1"),
        ({"kind": "own", "recovery": 0}, "recovery cannot go with own"),
    ],
)
def test_a_fault_in_the_config(controller, words):
    with pytest.raises(sizing.InputError, match=words):
        config(controller=controller)


@pytest.mark.parametrize("controller", [{"kind": "own"}, {"settings": {"a": 1}}, {"start_soc": 1}])
def test_its_keys_without_a_function_are_refused(controller):
    with pytest.raises(sizing.InputError, match=r"none was given\. Add --controller"):
        sizing.run(config(controller=controller), gusty(20))


def test_a_horizon_must_lie_within_the_forecast():
    def control(now, memory):
        return now.forecast_kw - now.plant_kw

    control.horizon_s, data = 7200, gusty(50)
    with pytest.raises(sizing.InputError, match="horizon_s = 7200 needs the forecast 2h ahead"):
        sizing.simulate(
            config(battery=SIZE, forecast={"known_ahead": "1h"}),
            data,
            forecast=data,
            controller=control,
        )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_may_be_saved_as_windows_saves_it(tmp_path, encoding):
    text = f"# Réglage du contrôleur, 20 °C\n{FINE}".replace("\n", "\r\n")
    (tmp_path / "rule.py").write_bytes(text.encode(encoding))
    result = sizing.simulate(config(battery=SIZE), gusty(20), controller=tmp_path / "rule.py")
    assert not result["battery_kw"].any()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="a process there cannot be sent Ctrl-C alone")
@pytest.mark.parametrize(
    "sign", ["Path('running').touch()", "print('running'); memory[0] = 1"], ids=["python", "stuck"]
)
def test_ctrl_c_ends_a_run(cli, sign):
    cli("init")
    Path("rule.py").write_text(
        "from pathlib import Path\n"
        "def control(now, memory):\n"
        "    if now.clock_s == 6000:\n"
        f"        {sign}\n"
        "    while memory[0] > 0:\n"
        "        memory[1] += 1\n"
        "    return now.last_grid_kw - now.plant_kw\n"
    )
    command = [
        sys.executable,
        "-u",
        "-c",
        "from sizing.cli import main; main()",
        "run",
        "sizing.toml",
    ]
    command += ["--controller", "rule.py", "--jobs", "1"]
    with (log := Path("log")).open("w") as errors:
        # A job in the background passes on that it ignores Ctrl-C.
        inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
        process = subprocess.Popen(command, stderr=errors)
        signal.signal(signal.SIGINT, inherited)
    try:
        while not (Path("running").exists() or "running" in log.read_text() or process.poll()):
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
    finally:
        process.kill()
        process.wait()
    assert "Traceback" not in log.read_text()
