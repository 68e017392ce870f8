"""Rewrite the generated parts of the manual: `python -m benchmarks.tables [NAME...]`.

Each lies between `<!-- NAME -->` and `<!-- end -->` in a page of `docs/`.
"""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import sizing
from benchmarks.harness import DATA
from benchmarks.marks import MARKS, RECORDS, RULE_MARKS
from benchmarks.mast import CASE_1, MAST_YEAR, case_1
from benchmarks.reference import config_reference
from sizing.kinds.controllers import CONTROLLER_KINDS
from sizing.language.phrases import estimate

ROOT = Path(__file__).resolve().parents[1]
QUICK = {"search.allowances": []}

# JP 2009-65787 A, figure 15: kWh, kW, cost, n, alpha, dead zone, P_max, sigma.
PATENT = (
    (274, 580, 1_061_800, 3, 0.0004, 10, 399, 26.83),
    (451, 675, 1_328_200, 4, 0.0002, 0, 299, 21.47),
    (501, 574, 1_211_700, 5, 0.0001, 0, 399, 18.76),
    (720, 601, 1_384_500, 6, 0.0008, 0, 399, 28.55),
)


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(_cell, cells))} |" for cells in lines)


def _cell(value: object) -> str:
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return str(value)


def patent_cases() -> str:
    """Also stores each case's summary in `results/`."""
    rows = []
    for number, theirs in enumerate(PATENT, 1):
        ours = sizing.summary(sizing.run(ROOT / "configs" / f"patent-case-{number}.toml"))
        (ROOT / "results" / f"patent-case-{number}.json").write_text(
            json.dumps(ours, indent=2) + "\n"
        )
        sizes = [ours[key] for key in ("energy_kwh", "power_kw", "cost")]
        settings = list(ours["controller"].values())[1:]
        rows.append([number, "patent", *theirs])
        rows.append(
            ["", "ours", *sizes, *settings, *(limit["value_kw"] for limit in ours["limits"])]
        )
    header = ["Case", "", "kWh", "kW", "Cost, $", "n", "alpha", "Dead zone, kW"]
    return markdown([*header, "Range, kW", "Sigma, kW"], rows)


def mast_designs() -> str:
    rules: dict[str, dict[str, Any]] = {
        "Case 1": {},
        "Case 3": {"limits.1.band_pct": 7},
        "100 kW per 10 min alone": {"limits": [{**CASE_1[0], "max_pct": 10}]},
    }
    ways = (
        {"controller.kind": "moving_average", "search.margin": 0},
        {},
        {"search.guarantee": True, "search.bound": True},
    )
    rows = []
    for name, rule in rules.items():
        results = [sizing.run(case_1({**QUICK, **rule, **way})) for way in ways]
        rows.append([name, *(r["cost"].item() for r in results), results[-1]["bound_cost"].item()])
    return markdown(
        ["Limits", "Moving average, margin 0", "Default", "Guaranteed", "Foresight"], rows
    )


def allowance_marks() -> str:
    """Each kind's cost at the default seed, and the default run's at its worst of three."""
    rows = []
    for mark in MARKS:
        power_kw = RECORDS[mark.record]()
        runs = [sizing.run(mark.config({"search.seed": seed}), power_kw) for seed in range(3)]
        worst = max(run["cost"].item() for run in runs) / mark.cost - 1
        rule = f"{mark.max_kw} kW in {mark.window}", f"{100 * mark.allowance:g} %"
        # A default run only scouts the kinds that are behind.
        named = (mark.config({"controller.kind": kind}) for kind in CONTROLLER_KINDS)
        costs = [sizing.run(config, power_kw)["cost"].item() for config in named]
        size = [runs[0][name].item() for name in ("energy_kwh", "power_kw")]
        rows.append([mark.record, *rule, *costs, *size, mark.cost, f"{100 * worst:+.1f} %"])
    kinds = [kind.label for kind in CONTROLLER_KINDS.values()]
    header = ["Record", "Ramp limit", "Allowance", *kinds, "kWh", "kW", "Mark"]
    return markdown([*header, "Worst of 3 seeds against it"], rows)


def rule_marks() -> str:
    rows = []
    for mark in RULE_MARKS:
        runs = [mark.run({"search.seed": seed}) for seed in range(3)]
        worst = max(run["cost"].item() for run in runs) / mark.cost - 1
        design = [runs[0][name].item() for name in ("energy_kwh", "power_kw", "cost")]
        alone = f"{100 * runs[0]['baseline_exceed_share'].item():.1f} %"
        rows.append([mark.record, mark.rule, alone, *design, mark.cost, f"{100 * worst:+.1f} %"])
    header = ["Record", "Rule and allowance", "Over with no battery", "kWh", "kW", "Cost, $"]
    return markdown([*header, "Mark", "Worst of 3 seeds against it"], rows)


def controllers() -> str:
    t1 = {
        "data": {"file": str(DATA / "turbine-3600kw" / "T1.csv"), "column": 2},
        "plant": {"kind": "power", "rated_kw": 3600},
    }
    ways = {
        "moving average, margin 0": {"controller.kind": "moving_average", "search.margin": 0},
        "moving average": {"controller.kind": "moving_average"},
        "reserve": {"controller.kind": "reserve"},
        "reserve, guaranteed": {"search.guarantee": True},
        "tracking": {"controller.kind": "tracking"},
    }

    def rows() -> Iterator[list[object]]:
        for record, tables in (("Mast year", MAST_YEAR), ("T1", t1)):
            for name, way in ways.items():
                keys = {**QUICK, **way, "search.holdout": True}
                result = sizing.run(sizing.load_config({**tables, "limits": CASE_1}, keys))
                figures = ("energy_kwh", "power_kw", "cost", "lifetime_throughput_mwh")
                broken = (~result["fold_limit_held"]).sum("fold").to_numpy()
                worst = (result["fold_value_kw"] / result["limit_kw"]).max("fold").to_numpy()
                held_out = (
                    f"{count} of {result.sizes['fold']} ({share:.0%})"
                    for count, share in zip(broken, worst, strict=True)
                )
                years, cost = result["life_years"].item(), result["lifetime_cost"].item()
                life = [round(years, 1), estimate(cost)]
                yield [record, name, *(result[f].item() for f in figures), *life, *held_out]

    header = ["Record", "Controller", "kWh", "kW", "Cost, $", "Discharged, MWh a year"]
    header += ["Life, years", "Lifetime cost, $", "Range broken (worst)", "Sigma broken (worst)"]
    return markdown(header, rows())


def guaranteed_sizes() -> str:
    rows = []
    for step, window_steps in (("10min", 1), ("1min", 10), ("10s", 60), ("1s", 600)):
        calm = pd.Series(500.0, pd.date_range("2025", periods=2000, freq=step))
        config = {
            "plant": {"kind": "power", "rated_kw": 1000},
            "limits": CASE_1[:1],
            "battery": {"energy_kwh": 0, "power_kw": 0},
            "controller": {"smoothing": 1, "feedback": 0},
        }
        size = sizing.summary(sizing.simulate(config, calm))["guarantee"]
        floor_kwh = (600 + 200) / 6
        over = (700 * size["energy_kwh"] + 1500 * size["power_kw"]) / (700 * floor_kwh + 1500 * 600)
        rows.append(
            [
                step,
                window_steps,
                size["energy_kwh"],
                size["power_kw"],
                floor_kwh,
                600,
                f"{over - 1:z.1%}",
            ]
        )
    header = [
        "Data step",
        "Window, steps",
        "Guaranteed kWh",
        "kW",
        "Floor kWh",
        "kW",
        "Cost above the floor",
    ]
    return markdown(header, rows)


TABLES: dict[str, tuple[str, Callable[[], str]]] = {
    "config-reference": ("config.md", config_reference),
    "guaranteed-sizes": ("guarantee.md", guaranteed_sizes),
    "patent-cases": ("validation.md", patent_cases),
    "mast-designs": ("validation.md", mast_designs),
    "allowance-marks": ("validation.md", allowance_marks),
    "rule-marks": ("validation.md", rule_marks),
    "controllers": ("validation.md", controllers),
}


def block(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)


if __name__ == "__main__":
    for wanted in sys.argv[1:] or TABLES:
        page_name, make = TABLES[wanted]
        table, page = make(), ROOT / "docs" / page_name
        text = page.read_text("utf-8")
        start, end = block(wanted).search(text).span()
        page.write_text(f"{text[:start]}{table}\n{text[end:]}", "utf-8")
