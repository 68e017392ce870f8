"""tasks.py installs what a task needs, once, and says what to do when it cannot."""

import shutil

import pytest

import tasks


@pytest.fixture
def calls(tmp_path, monkeypatch):
    """What it runs in an empty clone. A command fails if it holds a word of `calls.failing`."""

    class Calls(list):
        failing = ()

    def call(words, cwd):
        made.append(words)
        if "venv" in words:
            tasks.program("pip").parent.mkdir(parents=True, exist_ok=True)
            tasks.program("python").touch()
            if "venv" not in made.failing:
                tasks.program("pip").touch()
        return 7 if set(words) & set(made.failing) else 0

    made, clone = Calls(), tmp_path / "a clone"
    clone.mkdir()
    (clone / "pyproject.toml").write_text("first")
    monkeypatch.setattr(tasks, "ROOT", clone)
    monkeypatch.setattr(tasks.subprocess, "call", call)
    return made


def installed(calls):
    return [words[-1] for words in calls if "install" in words]


def test_each_task_installs_its_own_needs_once_and_again_when_they_change(calls):
    for name in ("demo", "demo", "test", "lint", "demo"):
        tasks.main(name)
    assert installed(calls) == [".", ".[dev]"]
    (tasks.ROOT / "pyproject.toml").write_text("second")
    tasks.main("test", "-k", "two words")
    assert installed(calls) == [".", ".[dev]", ".[dev]"]
    assert sum("venv" in words for words in calls) == 1
    assert calls[-1][-4:] == ["-m", "not slow", "-k", "two words"]


@pytest.mark.parametrize(("step", "remedy"), [("venv", "python3-venv"), ("install", "again")])
def test_a_failed_step_names_a_remedy_and_is_tried_again(calls, capsys, step, remedy):
    calls.failing = [step]
    with pytest.raises(SystemExit, match="7"):
        tasks.main("demo")
    assert remedy in capsys.readouterr().err
    calls.failing = []
    tasks.main("demo")
    assert sum(step in words for words in calls) == 2
    assert "configs/sizing.toml" in calls[-1]


def test_the_first_check_that_fails_ends_the_task_with_its_status(calls):
    calls.failing = ["format"]
    with pytest.raises(SystemExit, match="7"):
        tasks.main("lint")
    assert "format" in calls[-1]


def test_a_copied_clone_does_not_run_the_originals_code(calls, monkeypatch):
    tasks.main("demo")
    monkeypatch.setattr(tasks, "ROOT", shutil.copytree(tasks.ROOT, tasks.ROOT.with_name("copy")))
    with pytest.raises(SystemExit, match="another folder"):
        tasks.main("demo")


def test_an_old_python_and_an_unknown_task_are_refused_before_any_install(calls, monkeypatch):
    with pytest.raises(SystemExit, match="demo, test"):
        tasks.main("dmeo")
    monkeypatch.setattr(tasks, "LEAST_PYTHON", (3, 99))
    with pytest.raises(SystemExit, match=r"Install 3\.99 or later"):
        tasks.main("demo")
    assert not calls
