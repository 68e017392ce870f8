import os
from pathlib import Path

import pytest
from hypothesis import settings
from typer.testing import CliRunner

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker("slow")


def _shared(name, contents):
    folder = ROOT.parent / "shared" / name
    if not folder.is_dir():
        if os.environ.get("BESS_SIZING_NEED_DATA"):
            pytest.fail(f"the {contents} must be in ../shared/{name} for this run")
        pytest.skip(f"the {contents} are not in ../shared/{name}")
    return folder


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real records, which is not part of the project."""
    return _shared("data", "real records")


@pytest.fixture(scope="session")
def shared_cases():
    """The folder of small inputs with known answers, which is not part of the project."""
    return _shared("cases", "small cases")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run a `sizing` command in this process, from an empty folder."""
    from sizing.cli.app import app

    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(app, [str(w) for w in words], catch_exceptions=False)
