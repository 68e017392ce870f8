"""The manual's commands and code run, its configs load, and its generated parts are current."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

import sizing
from benchmarks.tables import TABLES, block

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CONFIGS = sorted((ROOT / "configs").glob("*.toml"))
FENCE = re.compile(
    r"(<!-- not run -->\n)?^```(sh|python|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE
)
# The commands are the manual's own; only the length of their searches is cut.
SHORT = ["--set", "search.trials=2", "--set", "search.allowances=[0.01]"]


def name_of(path):
    return path.name


def sizing_command(cli, words):
    short = SHORT if words[0] in ("run", "sweep") else []
    done = cli(*words, *short)
    assert done.exit_code == 0, f"{words}: {done.stderr}"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if FENCE.search(p.read_text("utf-8"))], ids=name_of
)
def test_the_pages_examples_work(page, cli):
    cli("init")
    starter = tomllib.loads(Path("sizing.toml").read_text("utf-8"))
    names = {}
    for skipped, language, code in FENCE.findall(page.read_text("utf-8")):
        if language == "toml":
            assert sizing.load_config({"limits": starter["limits"], **tomllib.loads(code)})
        elif language == "python" and not skipped:
            exec(code, names)
        elif not skipped:
            for line in filter(str.strip, code.replace("\\\n", " ").splitlines()):
                program, *words = shlex.split(line, comments=True)
                assert program == "sizing"
                sizing_command(cli, words)


@pytest.mark.parametrize("path", CONFIGS, ids=name_of)
def test_every_shipped_config_runs(path, cli):
    tables = tomllib.loads(path.read_text("utf-8"))
    command = "sweep" if "sweep" in tables else "run" if "limits" in tables else path.stem
    sizing_command(cli, [command, path])
    assert (Path("results") / path.stem / "report.html").exists()


@pytest.mark.parametrize("name", ["config-reference", "guaranteed-sizes"])
def test_generated_parts_are_current(name):
    page, make = TABLES[name]
    shown = block(name).search((ROOT / "docs" / page).read_text("utf-8"))[0]
    assert shown.strip() == make(), f"run: python -m benchmarks.tables {name}"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page_and_the_manual_every_public_name():
    readme, interface = (
        PAGES[0].read_text("utf-8"),
        (ROOT / "docs/interface.md").read_text("utf-8"),
    )
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    for name in set(sizing.__all__) - {"__version__"}:
        assert callable(getattr(sizing, name))
        assert re.search(rf"`(sizing\.)?{name}\b", interface), name
