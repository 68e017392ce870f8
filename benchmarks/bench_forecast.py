"""The battery that a forecast saves under SAM's rule: SAM's own, a perfect one, and worse ones."""

import numpy as np
import pandas as pd

import sizing
from benchmarks import bench_sam, sam  # bench_sam leaves quietly where SAM is not installed
from benchmarks.harness import heading, line, need_data
from benchmarks.marks import whole_solar_kw

ALLOWANCE = 0.01
NOISES = (0.02, 0.05, 0.1, 0.2, 0.4)  # of the rating
SAM_BLOCKS = (2, 3, 4)
SAM_TUNING_RUNS = 60


def noisy(plant_kw: pd.Series, share: float) -> pd.Series:
    """Each daylight value gets an error of its own, so a longer horizon can average them out."""
    errors_kw = np.random.default_rng(0).normal(0, share * sam.RATED_KW, len(plant_kw))
    return (plant_kw + errors_kw * (plant_kw > 0)).clip(0, sam.RATED_KW)


def ours(name: str, plant_kw: pd.Series, table: dict[str, str], forecast: pd.Series | None) -> None:
    tables = bench_sam.config(False, ALLOWANCE) | {"controller": {"kind": "tracking"}}
    result = sizing.run(tables | {"forecast": table}, plant_kw, forecast=forecast)
    judged = sam.outcome(plant_kw, result["grid_kw"].to_numpy(), result["energy_kwh"].item(), 0, 0)
    error_kw = (result["forecast_kw"] - result["plant_kw"]).to_numpy()[plant_kw > 0]
    controller = sizing.summary(result)["controller"]
    line(
        f"{name}: daylight RMS error {np.sqrt(np.mean(error_kw**2)):.0f} kW",
        f"{judged.energy_kwh:.0f} kWh of {result['forecast_none_energy_kwh'].item():.0f}",
        f"{judged.violations} violations, {judged.lost_pct:.2f} % lost, anticipation "
        f"{controller['anticipation']} over {controller['horizon']}",
    )


def sams(plant_kw: pd.Series, blocks: int) -> None:
    allowed = int(ALLOWANCE * bench_sam.changes(plant_kw))
    model = sam.Sam(plant_kw, curtailment=False, forecast_blocks=blocks)
    default_kwh = model.smallest(allowed, sam.Gains())
    gains = model.tuned(default_kwh, SAM_TUNING_RUNS)
    for name, own in (("default gains", sam.Gains()), (str(gains), gains)):
        result = model.simulate(model.smallest(allowed, own), own)
        line(
            f"{blocks} blocks, the present one included",
            f"{result.energy_kwh:.0f} kWh",
            f"{result.violations} violations, {result.lost_pct:.2f} % lost, {name}",
        )


def main() -> None:
    need_data()
    plant_kw = whole_solar_kw().resample(sam.BLOCK).mean()
    heading("Tracking, against its own battery with no forecast (target: 62 kWh when perfect)")
    ours("perfect", plant_kw, {"kind": "perfect"}, None)
    for share in NOISES:
        ours(f"noise of {share:.0%}", plant_kw, {"known_ahead": "1h"}, noisy(plant_kw, share))
    heading("SAM with its own forecast on")
    for blocks in SAM_BLOCKS:
        sams(plant_kw, blocks)


if __name__ == "__main__":
    main()
