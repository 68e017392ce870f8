"""Default runs against version 1.0's, and how their time grows with window, step and cores."""

import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from benchmarks.harness import heading, line, need_data
from benchmarks.marks import LYNGBY
from benchmarks.mast import CASE_1, MAST_YEAR
from benchmarks.release import FIRST_RELEASE, ROOT, code_at, timed
from benchmarks.seconds import write_year
from sim.jit import has_wide_vectors

PER_MINUTE = {"limits": [{"kind": "ramp", "window": "1min", "max_pct": 10}]}
TOHOKU = {"limits": [{"preset": "tohoku"}]}
ALLOWED = {"limits": [{"kind": "ramp", "window": "10min", "max_kw": 100, "allowance": 0.01}]}
MAY_AND_JUNE = LYNGBY | {"data": {**LYNGBY["data"], "start": "2016-05-01", "end": "2016-07-01"}}  # type: ignore[dict-item]
MINUTES = LYNGBY | PER_MINUTE
CASES: dict[str, tuple[dict[str, Any], int]] = {
    "mast, case 1": (MAST_YEAR | {"limits": CASE_1}, 3),
    "mast, 1 % allowed": (MAST_YEAR | ALLOWED, 5),
    "1-min year": (MINUTES, 5),
    "May and June, Tohoku": (MAY_AND_JUNE | TOHOKU, 10),
}
AVX2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma"}
ROUNDS = 5


def against_release(released: Path) -> None:
    heading("Against version 1.0, on one core with AVX2")
    for name, (config, target) in CASES.items():
        now, then = (timed(tree, config, settings=AVX2) for tree in (ROOT, released))
        times = f"{name} ({now.run_s:.1f} and {then.run_s:.0f} s)"
        line(times, f"{then.run_s / now.run_s:.1f} x as fast", f">= {target}")
        line(f"  cost ({now.cost:,.0f})", f"{now.cost / then.cost - 1:+.2%}", "<= +0.5%")
        if has_wide_vectors():
            wide_s = timed(ROOT, config).run_s
            line(f"  with AVX-512 ({wide_s:.1f} s)", f"{now.run_s / wide_s:.2f} x as fast again")


def cores() -> float:
    """Returns the time on one."""
    heading("Against the 1-min year at 10 % a minute on one core")
    rounds = [
        (timed(ROOT, MINUTES), timed(ROOT, MINUTES, jobs=2), _apart_s()) for _ in range(ROUNDS)
    ]
    one, two, apart_s = zip(*rounds, strict=True)
    # A shared core's speed swings, and the best of a few runs would favour one core over two.
    one_s, two_s = (statistics.mean(own.run_s for own in runs) for runs in (one, two))
    line(f"two cores ({two_s:.1f} and {one_s:.1f} s)", f"{one_s / two_s:.2f} x as fast", ">= 1.7")
    line("  the same cost", str(one[0].cost == two[0].cost), "True")
    line("  cores kept busy", f"{statistics.mean(own.processor_s for own in two) / two_s:.2f}")
    line(
        "  two separate runs at once",
        f"{one_s / statistics.mean(apart_s):.2f} x",
    )
    return one_s


def _apart_s() -> float:
    """The time per run of two that share nothing, at once on a core each."""
    with ThreadPoolExecutor(2) as pool:
        return 1 / sum(1 / own.run_s for own in pool.map(timed, [ROOT] * 2, [MINUTES] * 2))


def growth(one_s: float) -> None:
    tohoku_s = timed(ROOT, LYNGBY | TOHOKU).run_s
    line(f"Tohoku ({tohoku_s:.0f} s)", f"{tohoku_s / one_s:.1f} x as long", "<= 3")
    with tempfile.TemporaryDirectory() as folder:
        config = write_year(Path(folder) / "seconds.parquet") | PER_MINUTE
        seconds = timed(ROOT, config, warm_up=MINUTES, save=True)
    line(f"at 1 s ({seconds.run_s:.0f} s)", f"{seconds.run_s / one_s:.1f} x as long", "<= 30")
    line("  saving, with the report", f"{seconds.save_s / seconds.run_s:.2f} x the run")
    line("  peak memory, to the end of that", f"{seconds.peak_gb:.1f} GB", "< 6")


if __name__ == "__main__":
    need_data()
    with code_at(FIRST_RELEASE) as tree:
        against_release(tree)
    growth(cores())
