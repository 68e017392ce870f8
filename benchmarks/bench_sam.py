"""SAM's PV smoothing against each controller. `--minutes` adds a slow run on 1-min samples."""

import sys
import time
from importlib.util import find_spec
from typing import Any

import pandas as pd

import sizing
from benchmarks.harness import heading, line, need_data
from benchmarks.marks import whole_solar_kw
from sizing.kinds.controllers import CONTROLLER_KINDS

if find_spec("PySAM") is None:
    print("  skipped: nrel-pysam is not installed; it comes with the `bench` extra")
    sys.exit(0)

from benchmarks import sam

SAME_KWH = 250
Controllers = list[dict[str, Any]]


def config(curtailment: bool, allowance: float = 0, **size: float) -> dict[str, Any]:
    return {
        "plant": {"kind": "power", "rated_kw": sam.RATED_KW},
        "limits": [{"preset": "sam", "allowance": allowance}],
        "battery": {
            **size,
            "power_kw": sam.INVERTER_KW,
            "charge_efficiency": sam.EFFICIENCY,
            "discharge_efficiency": sam.EFFICIENCY,
            "soc_min": sam.SOC_MIN,
            "soc_max": sam.SOC_MAX,
            "grid_charging": False,
            "curtailment": curtailment,
        },
        "search": {"margin": 0, "allowances": []},
    }


def changes(plant_kw: pd.Series) -> int:
    return len(plant_kw.resample(sam.BLOCK)) - 1


def ours(plant_kw: pd.Series, tables: dict[str, Any], search: bool) -> tuple[sam.Outcome, dict]:
    """The outcome of `run` or `simulate`, and the controller that gave it."""
    start = time.process_time()
    result = sizing.run(tables, plant_kw, jobs=1) if search else sizing.simulate(tables, plant_kw)
    cpu_s = time.process_time() - start
    own_count = round(result["exceed_share"].item() * changes(plant_kw))
    grid_kw, energy_kwh = result["grid_kw"].to_numpy(), result["energy_kwh"].item()
    kind = result["controller"].item()
    controller = {
        "kind": kind,
        **{key: result[key].item() for key in CONTROLLER_KINDS[kind].plain_keys},
    }
    return sam.outcome(plant_kw, grid_kw, energy_kwh, cpu_s, own_count), controller


def show(name: str, result: sam.Outcome, sam_cpu_s: float, note: object = "") -> None:
    figures = (
        f"{result.energy_kwh:4.0f} kWh, {result.violations:4} violations (own count "
        f"{result.own_count:4}), {result.lost_pct:.2f} % lost, {result.cpu_s:6.2f} s of CPU "
        f"(SAM's is {sam_cpu_s / result.cpu_s:.1f} x)"
    )
    print(f"  {name:<20}{figures}  {note}".rstrip(), flush=True)


def smallest(
    plant_kw: pd.Series, allowance: float, curtailment: bool
) -> tuple[sam.Gains, Controllers]:
    allowed = int(allowance * changes(plant_kw))
    heading(f"Smallest battery for {allowed} violations ({allowance:.1%}), {curtailment=}")
    model = sam.Sam(plant_kw, curtailment)

    def sized(gains: sam.Gains) -> tuple[int, sam.Outcome]:
        energy_kwh = model.smallest(allowed, gains)
        cpu_s = sum(run.cpu_s for run in model.runs.values())
        return energy_kwh, model.simulate(energy_kwh, gains)._replace(cpu_s=cpu_s)

    default_kwh, default = sized(sam.Gains())
    gains = model.tuned(default_kwh)
    _, tuned = sized(gains)
    show("SAM, default gains", default, tuned.cpu_s)
    show("SAM, tuned", tuned, tuned.cpu_s, f"{gains}, {len(model.runs)} runs")
    controllers = []
    for kind in CONTROLLER_KINDS:
        tables = config(curtailment, allowance) | {"controller": {"kind": kind}}
        warm_up = tables | {"search": tables["search"] | {"trials": 1}}
        ours(plant_kw, warm_up, search=True)
        result, controller = ours(plant_kw, tables, search=True)
        show(kind, result, tuned.cpu_s, controller)
        controllers.append(controller)
    return gains, controllers


def same_battery(
    plant_kw: pd.Series, gains: dict[str, sam.Gains], controllers: Controllers
) -> None:
    heading(f"The same battery, {len(plant_kw):,} samples, tuned for 1 %")
    line("violations with no battery", str(sam.violations(plant_kw)))
    model = sam.Sam(plant_kw, curtailment=False)
    results = {name: model.simulate(SAME_KWH, each) for name, each in gains.items()}
    sam_cpu_s = min(result.cpu_s for result in results.values())
    for name, result in results.items():
        show(name, result, sam_cpu_s)
    for controller in controllers:
        tables = config(curtailment=False, energy_kwh=SAME_KWH) | {"controller": controller}
        rounds = [ours(plant_kw, tables, search=False)[0] for _ in range(3)]
        show(controller["kind"], min(rounds, key=lambda each: each.cpu_s), sam_cpu_s, controller)


def minutes(plant_kw: pd.Series, gains: sam.Gains) -> None:
    """SAM plans on block means at any step, so its gains carry over. Our settings do not."""
    tables = config(curtailment=False, allowance=0.01)
    controllers = [
        ours(plant_kw, tables | {"controller": {"kind": kind}}, search=True)[1]
        for kind in CONTROLLER_KINDS
    ]
    same_battery(plant_kw, {"SAM, tuned": gains}, controllers)


def main() -> None:
    need_data()
    minutes_kw = whole_solar_kw()
    blocks_kw = minutes_kw.resample(sam.BLOCK).mean()
    gains, controllers = smallest(blocks_kw, 0.01, curtailment=False)
    same_battery(blocks_kw, {"SAM, default gains": sam.Gains(), "SAM, tuned": gains}, controllers)
    if "--minutes" in sys.argv:
        minutes(minutes_kw, gains)
    smallest(blocks_kw, 0.001, curtailment=False)
    smallest(blocks_kw, 0.001, curtailment=True)


if __name__ == "__main__":
    main()
