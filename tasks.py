"""Run a task on any system: `python tasks.py demo`, `test`, `test-slow`, `lint` or `bench`.

Each first installs what it needs into `.venv`, once. Further words go to the task's program.
"""

import os
import shlex
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent
LEAST_PYTHON = (3, 11)
PYTEST = "python -m pytest -q -n 2 --dist worksteal"


class Task(NamedTuple):
    extra: str
    """Of pyproject.toml; none for the package alone."""
    commands: "list[str]"
    """Programs in `.venv`, run in turn."""


TASKS = {
    "demo": Task("", ["sizing run configs/sizing.toml --out results/demo"]),
    "test": Task("dev", [f"{PYTEST} -m 'not slow'"]),
    "test-slow": Task("dev", [f"{PYTEST} -m slow"]),
    "lint": Task("dev", ["ruff check .", "ruff format --check .", "mypy", "lint-imports"]),
    "bench": Task("bench", ["python -m benchmarks"]),
}


def program(name: str) -> Path:
    if os.name == "nt":
        return ROOT / ".venv" / "Scripts" / f"{name}.exe"
    return ROOT / ".venv" / "bin" / name


def call(*words: object, remedy: str = "") -> None:
    """Leave with the program's status if it fails."""
    if status := subprocess.call([str(word) for word in words], cwd=ROOT):
        if remedy:
            print(remedy, file=sys.stderr)
        sys.exit(status)


def install(extra: str) -> None:
    """Again if pyproject.toml has changed."""
    home, stamps = ROOT / ".venv" / ".clone", ROOT / ".venv" / ".installed"
    if home.exists() and home.read_text("utf-8") != str(ROOT):
        sys.exit(f"{home.parent} was made in another folder. Delete it, and run this again.")
    wanted = (ROOT / "pyproject.toml").read_bytes()
    stamp = stamps / (extra or "package")
    if stamp.exists() and stamp.read_bytes() == wanted:
        return
    print("Installing into .venv. This takes a few minutes, the first time only.", flush=True)
    if not (program("python").exists() and program("pip").exists()):
        no_venv = "Python could not make .venv. On Debian or Ubuntu, install python3-venv."
        call(sys.executable, "-m", "venv", ".venv", remedy=no_venv)
    home.write_text(str(ROOT), "utf-8")
    pip = program("python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"
    no_install = "pip could not install it. Mend what it says above, and run this again."
    call(*pip, "--editable", f".[{extra}]" if extra else ".", remedy=no_install)
    stamps.mkdir(exist_ok=True)
    stamp.write_bytes(wanted)


def main(name: str = "", *more: str) -> None:
    if sys.version_info < LEAST_PYTHON:
        needed, found = (".".join(map(str, own[:2])) for own in (LEAST_PYTHON, sys.version_info))
        sys.exit(f"This is Python {found}. Install {needed} or later, and run this with it.")
    if name not in TASKS:
        sys.exit(f"Name a task: {', '.join(TASKS)}. For example: python tasks.py demo")
    install(TASKS[name].extra)
    for command in TASKS[name].commands:
        first, *words = shlex.split(command)
        call(program(first), *words, *more)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:  # the program has had it too, and has said so
        sys.exit(130)
