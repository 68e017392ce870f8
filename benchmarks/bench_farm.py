"""Smoothing across a wind farm: against two real farms, and its time and memory."""

import tracemalloc

import numpy as np

from benchmarks.farms import cost, haute_borne_kw, sdwpf_sigmas
from benchmarks.harness import heading, line, need_data, side_by_side
from sim.farm import over_farm
from sim.pairs import grid_pairs, layout_pairs


def speed() -> None:
    heading("Smoothing 5 million samples at 1 s, 400 m apart in 7 m/s")
    random = np.random.default_rng(0)
    power_kw = random.uniform(0, 1000, 5_000_000)
    for count in (100, 1_000_000):

        def smooth(count: int = count) -> None:
            over_farm(power_kw, 1, grid_pairs(count, 400), 7)

        [taken_s] = side_by_side(smooth, rounds=2)
        tracemalloc.start()
        smooth()
        peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        line(f"{count:,} turbines: time; memory allocated", f"{taken_s:.2f} s; {peak_mb:.0f} MB")
    x_m, y_m = random.uniform(0, 40_000, (2, 10_000))
    [taken_s] = side_by_side(lambda: layout_pairs(x_m, y_m, np.ones(len(x_m))), rounds=2)
    line("the distances in a layout of 10,000", f"{taken_s:.2f} s")


def sdwpf() -> None:
    heading("SDWPF: one turbine's sigma of 10-min changes over the group's (median)")
    for count in (6, 20, 50, 134):
        plain, smooth = sdwpf_sigmas(count)
        line(f"the nearest {count}: plain; smoothed", f"{plain:.3f}; {smooth:.3f}")


def haute_borne() -> None:
    real_kw, predicted = haute_borne_kw()
    for allowance in (0.01, 0.001):
        heading(f"La Haute Borne: cost under 10 % per 10 min, with {100 * allowance:g} % allowed")
        real = cost(real_kw, allowance)
        line("from the farm's own power", f"${real:,.0f} per MW")
        for name, both in predicted.items():
            ratios = (f"{cost(power_kw, allowance) / real:.3f}" for power_kw in both)
            line(f"from the wind at {name}, over that: plain; smoothed", "; ".join(ratios))


if __name__ == "__main__":
    speed()
    need_data()
    sdwpf()
    haute_borne()
