"""What the source may reach for: no private part of a library, and no objective by name."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("sizing", "sim", "benchmarks")


def private_names(source):
    """Dotted names with a private part, imported from a third party or reached through one."""
    nodes = list(ast.walk(ast.parse(source)))
    used, bound = set(), {}
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                top = alias.name.partition(".")[0]
                used.add(alias.name)
                bound[alias.asname or top] = alias.name if alias.asname else top
        elif isinstance(node, ast.ImportFrom) and not node.level:
            for alias in node.names:
                used.add(f"{node.module}.{alias.name}")
                bound[alias.asname or alias.name] = f"{node.module}.{alias.name}"
    for node in nodes:
        if isinstance(node, ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            if first in bound and rest.replace(".", "").isidentifier():
                used.add(f"{bound[first]}.{rest}")
    return {
        name
        for name in used
        if name.partition(".")[0] not in {*PACKAGES, *sys.stdlib_module_names}
        and any(part.startswith("_") and not part.endswith("__") for part in name.split("."))
    }


def test_no_module_uses_a_private_part_of_a_library():
    paths = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    found = {(path.name, name) for path in paths for name in private_names(path.read_bytes())}
    assert paths
    assert found == set()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("from joblib._dask import Backend", {"joblib._dask.Backend"}),
        ("def f():\n    from scipy.stats import _x as x", {"scipy.stats._x"}),
        ("import pandas._libs", {"pandas._libs"}),
        ("import numpy as np\nnp._core", {"numpy._core"}),
        ("import os, numpy as _np\nos._exit(_np.__version__)", set()),
    ],
)
def test_the_check_knows_each_form(source, expected):
    assert private_names(source) == expected


def test_only_the_objectives_know_which_objective_is_in_use():
    asks = re.compile(
        r"\.has_charges|(config\.search|options)\.objective"
        r"|objectives\.(capital|lifetime|charges|cost_model|refinement)"
    )
    paths = (ROOT / "sizing" / "search").rglob("*.py")
    assert {path.parent.name for path in paths if asks.search(path.read_text("utf-8"))} == {
        "objectives"
    }


def test_a_sweeps_worker_loads_nothing_that_opens_files():
    code = "import sys, sizing.studies.sweep.point; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True, cwd=ROOT)
    loaded = set(done.stdout.decode().split())
    assert "sizing.search.optimise" in loaded
    assert loaded & {"sizing.readers.sources", "sizing.readers.table"} == set()
