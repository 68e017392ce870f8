import os
import shutil

import pytest

_FLAGS = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("no Chromium on PATH to open the reports in")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=_FLAGS.split())
        yield launched
        launched.close()


@pytest.fixture
def open_report(browser):
    """On a phone with no network. Whatever the test then does, it must raise and fetch nothing."""
    pages, faults = [], []

    def note(request):
        if not request.url.startswith(("file:", "data:", "blob:")):
            faults.append(request.url)

    def opened(folder, width=390, **options):
        size = {"width": width, "height": 844}
        page = browser.new_page(viewport=size, offline=True, timezone_id="Asia/Tokyo", **options)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", note)
        page.goto((folder / "report.html").as_uri())
        pages.append(page)
        return page

    yield opened
    ran = [page.evaluate("window.ran") for page in pages]
    for page in pages:
        page.close()
    assert (faults, any(ran)) == ([], False)
