"""A cached kernel is used again only while all that went into it is unchanged."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sim

CALLEE = """
from sim.jit import inlined

@inlined
def above():
    return 1.0
"""
KERNEL = """
from sim.callee import above
from sim.jit import kernel

@kernel
def ratio(below):
    return above() / below
"""
CALL = """
from {module} import ratio
try:
    print(ratio(0.0), "cached" if ratio.stats.cache_hits else "compiled")
except ZeroDivisionError:
    print("refused")
"""


@pytest.mark.parametrize("module", ["sim.probe", "sim.site.probe"])
@pytest.mark.slow
def test_a_changed_callee_or_flag_compiles_the_kernel_again(tmp_path, module):
    unwanted = shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(Path(sim.__file__).parent, tmp_path / "sim", ignore=unwanted)
    (copy / "callee.py").write_text(CALLEE)
    (tmp_path / f"{module.replace('.', '/')}.py").write_text(KERNEL)

    def call():
        command = [sys.executable, "-B", "-c", CALL.format(module=module)]
        settings = os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.check_output(command, cwd=tmp_path, env=settings, text=True).strip()

    def edit(name, old, new):
        (copy / name).write_bytes((copy / name).read_bytes().replace(old, new))

    assert [call(), call()] == ["inf compiled", "inf cached"]
    edit("callee.py", b"1.0", b"-1.0")
    assert call() == "-inf compiled"
    edit("jit.py", b'"error_model": "numpy"', b'"error_model": "python"')
    assert call() == "refused"


@pytest.mark.skipif(platform.machine().lower() not in ("x86_64", "amd64"), reason="x86 features")
@pytest.mark.parametrize(
    ("given", "wide"),
    [
        ({"ENABLE_AVX": "0"}, False),
        ({"ENABLE_AVX": "0", "CPU_NAME": "skylake-avx512"}, False),
        ({"ENABLE_AVX": "0", "CPU_NAME": "haswell", "CPU_FEATURES": "+avx512f"}, True),
        ({"CPU_NAME": "generic"}, False),
        ({"CPU_NAME": "ivybridge"}, False),  # for which numba turns AVX off
        ({"CPU_NAME": "haswell", "CPU_FEATURES": "+avx2,+fma"}, False),
        ({"CPU_NAME": "skylake-avx512", "CPU_FEATURES": "+fma"}, True),
        ({"CPU_NAME": "haswell", "CPU_FEATURES": "+avx512f,-avx2"}, False),
    ],
    ids=str,
)
@pytest.mark.slow
def test_wide_vectors_follow_numbas_target(given, wide):
    settings = {name: text for name, text in os.environ.items() if not name.startswith("NUMBA_")}
    settings |= {f"NUMBA_{name}": text for name, text in given.items()}
    command = [sys.executable, "-c", "import sim.jit; print(sim.jit.has_wide_vectors())"]
    assert subprocess.check_output(command, env=settings, text=True).strip() == str(wide)
