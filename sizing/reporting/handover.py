"""`sizing handover`: write a stored design's controller, its page and its test vectors."""

from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from sizing.commissioning.replay import Replay
from sizing.commissioning.source import is_unedited
from sizing.commissioning.stored import stored_config, stored_design, stored_plant
from sizing.commissioning.summary import departures_kw, summarise
from sizing.commissioning.vectors import HEADINGS, vectors
from sizing.commissioning.verdict import handover_verdict
from sizing.config.fields import seconds
from sizing.disk.spreadsheet import write_csv
from sizing.disk.staging import staged
from sizing.errors import InputError, NotReplacedError
from sizing.progress import Progress, silent
from sizing.reporting.settings_page import settings_page
from sizing.results.files import is_result_file
from sizing.results.migration import migrated
from sizing.results.plain import config_of
from sizing.results.store import KINDS, load_result, summary
from sizing.results.verdict import Verdict
from sizing.studies.overwriting import check_overwriting

_CODE, _PAGE, _VECTORS = _FILES = "controller.py", "settings.html", "vectors.csv"


class Handed(NamedTuple):
    summary: dict[str, Any]
    verdict: Verdict
    refusal: NotReplacedError | None


def handover(
    result: xr.Dataset | str | PathLike[str],
    cycle: str | float | None = None,
    out: str | PathLike[str] | None = None,
    *,
    design: str | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """Write controller.py, settings.html and vectors.csv for a design, and replay the record.

    Parameters
    ----------
    result
        A result of `run` or `simulate`, or the folder that holds it.
    cycle
        The plant's control cycle, such as "2s", or in seconds. By default, the record's step.
    out
        Where to write. By default, `handover` in the result's folder.
    design
        The `goal` of another of the run's designs than its answer, such as "guaranteed".

    Returns
    -------
    dict
        The settings and the replay's figures. The files are written even if `passed` is false.

    Examples
    --------
    >>> sizing.handover("results/farm", cycle="2s")["passed"]  # doctest: +SKIP
    """
    handed = hand_over(result, cycle, out, design, progress)
    if handed.refusal:
        handed.refusal.answer = handed.summary
        raise handed.refusal
    return handed.summary


def hand_over(
    given: xr.Dataset | str | PathLike[str],
    cycle: str | float | None,
    out: str | PathLike[str] | None,
    goal: str | None,
    progress: Progress,
) -> Handed:
    result = migrated(given) if isinstance(given, xr.Dataset) else load_result(given)
    if KINDS[command := result.attrs["command"]] != KINDS["run"]:
        raise InputError(
            f"A result of `sizing {command}` is no single design. Hand over one of `sizing run` or "
            "`sizing simulate`."
        )
    folder, facts = _folder(given, out), summary(result)
    cycle_s = facts["data"]["step_s"] if cycle is None else _seconds(cycle)
    design, config = stored_design(facts, goal), stored_config(result)
    _check(folder)
    progress("Replaying", 0, 1, "")
    replay = Replay.of(config, stored_plant(result, config, design), design, float(cycle_s))
    gaps_kw, table = departures_kw(replay, result), vectors(replay)
    figures = {"folder": str(folder), **summarise(replay, facts, gaps_kw)}
    verdict = handover_verdict(replay, figures, facts, config_of(result), gaps_kw)
    progress("Replaying", 1, 1, "")
    try:
        with staged(folder, keep=True) as scratch:
            (scratch / _CODE).write_bytes(replay.source.text.encode())
            page = settings_page(replay, verdict, figures, facts, table)
            (scratch / _PAGE).write_bytes(page.encode("utf-8", "replace"))
            write_csv(table, scratch / _VECTORS)
            _check(folder)
    except NotReplacedError as refusal:
        return Handed(figures, verdict, refusal)
    return Handed(figures, verdict, None)


def _folder(given: xr.Dataset | str | PathLike[str], out: str | PathLike[str] | None) -> Path:
    if out is not None:
        return Path(out)
    if isinstance(given, xr.Dataset):
        raise InputError("This result has no folder. Give out=, or save it and give its folder.")
    return (Path(given) if Path(given).is_dir() else Path(given).parent) / "handover"


def _seconds(cycle: str | float) -> float:
    try:
        return seconds(cycle if isinstance(cycle, str) else f"{cycle}s")
    except ValueError as error:
        raise InputError(f"--cycle: {error}.") from None


def _check(folder: Path) -> None:
    remedy = "It may have been edited. Move it, or choose another folder with --out."
    check_overwriting((folder / name for name in _FILES), _is_ours, (), remedy)


def _is_ours(path: Path) -> bool:
    if path.name == _VECTORS:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return file.read(len(HEADINGS)) == HEADINGS
    return is_unedited(path) if path.name == _CODE else is_result_file(path)
