"""Remake docs/report.png from configs/sizing.toml:  python -m benchmarks.report_picture"""

import io
import shutil
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import sizing

ROOT = Path(__file__).resolve().parents[1]
WIDTH = 1040


def screenshot(report: Path, chromium: str) -> bytes:
    """The memo, at the top of the page."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        size = {"width": WIDTH, "height": 900}
        page = browser.new_page(viewport=size, device_scale_factor=1.5, offline=True)
        page.goto(report.as_uri())
        page.wait_for_selector("body[data-drawn]")
        last = page.locator("header").bounding_box()
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": last["y"] + last["height"] + 20}
        return page.screenshot(clip=clip, full_page=True)


def main() -> None:
    chromium = shutil.which("chromium") or sys.exit("This needs chromium on PATH.")
    with tempfile.TemporaryDirectory() as folder:
        sizing.save(sizing.run(ROOT / "configs" / "sizing.toml"), folder)
        picture = Image.open(io.BytesIO(screenshot(Path(folder) / "report.html", chromium)))
    # A chart has few colours, so a palette shrinks the file and loses little.
    small = picture.convert("RGB").quantize(
        256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE
    )
    small.save(ROOT / "docs" / "report.png", optimize=True)


if __name__ == "__main__":
    main()
