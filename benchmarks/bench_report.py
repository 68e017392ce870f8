"""What the report adds to a run on a year of minutes, in time and on disk."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import sizing
from benchmarks.harness import heading, line, side_by_side

CONFIG = Path(__file__).resolve().parents[1] / "configs" / "solar.toml"
YEAR = ("data.start=2025-01-01", "data.end=2026-01-01")
GIVEN = (
    "battery.energy_kwh=150",
    "battery.power_kw=800",
    "controller.n=12",
    "controller.alpha=1e-3",
)


def command(name: str, folder: Path, settings: tuple[str, ...], *flags: str) -> None:
    """In a process of its own, so that the report's imports count. Exit 1 is a failed limit."""
    words = [name, str(CONFIG), "--out", str(folder), *(f"--set={one}" for one in settings), *flags]
    done = subprocess.run([sys.executable, "-m", "sizing", *words], capture_output=True, text=True)
    if done.returncode > 1 or not (folder / "result.nc").exists():
        sys.exit(done.stderr)


def main() -> None:
    heading("The report of a 1-min year")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, settings, rounds in (("simulate", YEAR + GIVEN, 3), ("run", YEAR, 2)):
            job = partial(command, name, folder, settings)
            bare_s, whole_s = side_by_side(partial(job, "--no-report"), job, rounds=rounds)
            measured = f"{bare_s:.1f} s, {whole_s / bare_s - 1:+.0%}"
            target = "at most +33%" if name == "run" else ""
            line(f"sizing {name} without it, and what it adds", measured, target)
        (warm_s,) = side_by_side(partial(sizing.report, folder))
        line("A warm rebuild, reading the result included", f"{warm_s:.2f} s")
        samples = sizing.load_result(folder).sizes["time"]
        size_mb = (folder / "report.html").stat().st_size / 1e6
        line(f"Size, for {samples:,} samples", f"{size_mb:.1f} MB", "under 10 MB")


if __name__ == "__main__":
    main()
