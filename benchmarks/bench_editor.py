"""The layout editor: its error on the ridge, its size, and the time of a step in a drag."""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import xarray as xr
from playwright.sync_api import sync_playwright

import sizing
from benchmarks.harness import DATA, heading, line, need_data
from benchmarks.mast import MAST_YEAR
from sizing.reporting.page import render

FRAME_MS = 1000 / 60
# From the pointer's move to the end of the page's layout, for each step.
TIMED = """() => {
    window.steps = [];
    let start;
    addEventListener("pointermove", () => { start = performance.now(); }, true);
    addEventListener("pointermove", () => {
        document.body.getBoundingClientRect();
        steps.push(performance.now() - start);
    });
}"""


def on_ridge(count: int, hub_m: float = 80, **more: object) -> xr.Dataset:
    spots_m = np.random.default_rng(0).uniform((262980, 6504720), (264770, 6506600), (count, 2))
    site = {
        "direction_column": "Dir78mS",
        "mast": {"x_m": 263900, "y_m": 6505700, "height_m": 40},
        "flow": str(DATA / "ridge" / "*.grd"),
        "layout": [
            {"name": f"T{number}", "x_m": x_m, "y_m": y_m, "hub_height_m": hub_m}
            for number, (x_m, y_m) in enumerate(spots_m, 1)
        ],
    }
    plant = {"kind": "site", "turbine": str(DATA / "curves" / "Vestas_V90_2.0MW.wtg")}
    return sizing.site({"data": MAST_YEAR["data"], "plant": plant, "site": site | more})


def errors() -> None:
    heading("The editor's grid against the assessment, for a V90 at 500 random spots of the ridge")
    for hub_m in (30, 80, 120):
        result = on_ridge(500, hub_m)
        mapped = result["plan_energy_mwh"][0, 0].interp(plan_x=result["x_m"], plan_y=result["y_m"])
        share = mapped / result["annual_energy_mwh"] - 1
        worst = abs(share).where(result["capacity_factor"] > 0.1).max()
        points = abs(100 * share * result["capacity_factor"]).max()
        line(f"{hub_m} m: worst above a capacity factor of 10 %", f"{worst:.2%}", "< 2%")
        line("  worst of all, in points of capacity factor", f"{points:.2f}")


def step_ms(result: xr.Dataset, chromium: str) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        (report := Path(folder) / "report.html").write_text(render(result), "utf-8")
        page = playwright.chromium.launch(executable_path=chromium).new_page(offline=True)
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-drawn]", timeout=120_000)
        page.locator("[data-turbine]").last.hover(force=True)
        page.mouse.down()
        page.evaluate(TIMED)
        box = page.locator("#layout-editor .map").bounding_box()
        for share in (0.2, 0.8):
            page.mouse.move(
                box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=100
            )
        return np.array(page.evaluate("steps"))


def farms(chromium: str) -> None:
    heading("A drag in Chromium, against a frame at 60 Hz")
    for count in (10, 100):
        result = on_ridge(count, map_heights_m=[60, 120])
        median, slow = np.percentile(step_ms(result, chromium), (50, 95)) / FRAME_MS
        line(f"{count} turbines: median and 95th percentile", f"{median:.2f} and {slow:.2f}", "< 1")
    with_it, without = (len(render(own)) for own in (result, result.drop_vars("plan_energy_mwh")))
    line("added to that report", f"{(with_it - without) / 1e6:.2f} MB", "<= 2")


if __name__ == "__main__":
    need_data()
    errors()
    farms(shutil.which("chromium") or sys.exit("This needs chromium on PATH."))
