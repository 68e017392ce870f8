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
from typing import Any

FIRST_RELEASE = "fd40f63"
ROOT = Path(__file__).resolve().parents[1]

_TIMED = """
import time, sizing
config = {config!r}
sizing.run(sizing.load_config(config, {{"search.trials": 1, "search.allowances": []}}), jobs=1)
start = time.perf_counter()
sizing.run(config, jobs=1)
print(time.perf_counter() - start)
"""


@contextmanager
def code_at(commit: str) -> Iterator[Path]:
    """A folder that holds the code of that commit, from this clone's history."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


def run_s(tree: Path, config: dict[str, Any]) -> float:
    """From the file to the dataset on one core, with the kernels compiled."""
    command = [sys.executable, "-c", _TIMED.format(config=config)]
    return float(
        subprocess.check_output(command, cwd=tree, env={**os.environ, "PYTHONPATH": str(tree)})
    )
