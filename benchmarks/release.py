"""Time a run with an earlier commit's code, or with this tree's, each in a process of its own."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

FIRST_RELEASE = "fd40f63"
ROOT = Path(__file__).resolve().parents[1]

_TIMED = """
import re, tempfile, time, sizing
quick = {{"trials": 1, "allowances": [], "step_kwh": 50, "step_kw": 50}}
sizing.run(sizing.load_config({warm_up!r}, {{f"search.{{k}}": v for k, v in quick.items()}}))
start, used_s = time.perf_counter(), time.process_time()
result = sizing.run({config!r}, jobs={jobs})
run_s, used_s = time.perf_counter() - start, time.process_time() - used_s
if {save}:
    with tempfile.TemporaryDirectory() as folder:
        sizing.save(result, folder)
save_s = time.perf_counter() - start - run_s
peak_kib = re.search(r"VmHWM:\\s+(\\d+)", open("/proc/self/status").read())[1]
print(run_s, used_s, save_s, result["cost"].item(), int(peak_kib) * 1024 / 1e9)
"""


class Timing(NamedTuple):
    run_s: float
    """From the file to the dataset, with the kernels compiled."""
    processor_s: float
    save_s: float
    cost: float
    peak_gb: float


@contextmanager
def code_at(commit: str) -> Iterator[Path]:
    """A folder that holds the code of that commit, from this clone's history."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


def timed(
    tree: Path,
    config: dict[str, Any],
    *,
    jobs: int = 1,
    settings: dict[str, str] | None = None,
    warm_up: dict[str, Any] | None = None,
    save: bool = False,
) -> Timing:
    """`settings` join the environment. A quick run of `warm_up`, or of the config, comes first."""
    script = _TIMED.format(config=config, warm_up=warm_up or config, jobs=jobs, save=save)
    environment = {**os.environ, **(settings or {}), "PYTHONPATH": str(tree)}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tree, env=environment)
    return Timing(*map(float, printed.split()))
