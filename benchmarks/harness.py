"""Timing, memory and printing for the benchmarks."""

import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


def side_by_side(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each job's best time in seconds. Jobs take turns, so drift in the machine hits all alike."""
    best_s = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best_s[index] = min(best_s[index], time.perf_counter() - start)
    return best_s


def peak_mb(code: str) -> float:
    """The peak resident memory of a fresh Python process that runs `code` (Linux only)."""
    probe = f"{code}\nprint(open('/proc/self/status').read())"
    done = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True)
    return int(re.findall(r"VmHWM:\s+(\d+)", done.stdout)[-1]) * 1024 / 1e6


def need_data() -> None:
    """Leave quietly where the real records are absent."""
    if not DATA.is_dir():
        print("  skipped: the real records are not in ../shared/data")
        sys.exit(0)


def heading(text: str) -> None:
    print(f"\n{text}", flush=True)


def line(label: str, measured: str, target: str = "") -> None:
    print(f"  {label:<58}{measured:>22}   {target}".rstrip(), flush=True)
