"""Put a result and its report in their folder."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from sizing.disk.locks import held
from sizing.disk.staging import staged
from sizing.errors import InputError, NotReplacedError
from sizing.reporting.shareable import paths_and_texts
from sizing.results.files import REPORT, file_names, is_result_file, spare_reports
from sizing.results.plain import config_of
from sizing.results.store import load_result, write_result
from sizing.studies.overwriting import check_overwriting, is_ours


def check_folder(
    folder: Path, command: str, config: dict[str, Any], config_file: Path, report: bool
) -> None:
    """Refuse now what `save` would refuse after the work. It leaves nothing behind."""
    names = file_names(command, config) + [REPORT] * report
    with staged(folder):
        _check(folder, names, [str(config_file), *_inputs(config)])


def save(result: xr.Dataset, folder: str | PathLike[str], *, report: bool = True) -> None:
    """Write a result's files, and then its report.

    If one would replace an input, or a file that we did not write, an `InputError` names it.
    If the result cannot be written, the folder keeps what it had. If only the report fails, the
    result stays and a warning says why. An earlier report never stays beside a newer result.

    If an earlier file is open in another program, the earlier result stays whole and this one is
    saved in a new folder. An `InputError` says so, and its `saved_in` is that folder.
    """
    folder = Path(folder)
    with held(folder):  # until the report is there too, or it might land beside another's result
        pages = (folder / REPORT, *spare_reports(folder))
        stale = (page for page in pages if is_ours(page, is_result_file))  # judged as they go
        try:
            with staged(folder, stale, keep=True) as scratch:
                write_result(result, scratch)
                names = sorted(path.name for path in scratch.iterdir()) + [REPORT] * report
                _check(folder, names, _inputs(config_of(result)))
        except NotReplacedError as error:
            if report and error.saved_in:
                _add_report(result, error.saved_in)
            raise
        if report:
            _add_report(result, folder)


def report(folder: str | PathLike[str]) -> Path:
    """Rebuild report.html from a stored result, given its folder or its `result.nc`."""
    given = Path(folder)
    home = given if given.is_dir() else given.parent
    try:
        # From before the result is read, so that no save comes between it and its report.
        with held(home) if given.exists() else nullcontext():
            return _write_report(load_result(given), home)
    except KeyError as error:
        lacking = str(error.args[0]).partition(". ")[0]
        raise InputError(
            f"The result in {given} is not whole ({lacking}). Run its command again."
        ) from error


def _inputs(config: dict[str, Any]) -> Iterator[str]:
    """A swept path is still as its author wrote it."""
    start = Path(config.get("sweep", {}).get("folder", ""))
    for path in dict.fromkeys(paths_and_texts(config)[0]):
        with suppress(RuntimeError):  # "~" of no known user
            yield str(start / Path(path.replace("\\", "/")).expanduser())


def _check(folder: Path, names: Iterable[str], inputs: Iterable[str]) -> None:
    remedy = "Choose another folder for the result, or move what is in the way."
    check_overwriting((folder / name for name in names), is_result_file, inputs, remedy)


def _add_report(result: xr.Dataset, folder: Path) -> None:
    try:
        _write_report(result, folder)
    except Exception as error:  # whatever the fault, the result may have taken hours
        warnings.warn(
            f"The result is saved in {folder}, but its report is not ({type(error).__name__}: "
            f"{error}). `sizing report {folder}` tries again.",
            RuntimeWarning,
            stacklevel=3,
        )


def _write_report(result: xr.Dataset, folder: Path) -> Path:
    from sizing.reporting.page import render  # --no-report need not pay for the import

    page, remedy = folder / REPORT, "Move or rename it."
    check_overwriting([page], is_result_file, (), remedy)
    with staged(folder, keep=True) as scratch:
        # A file's name may hold bytes that are no text in any encoding.
        (scratch / REPORT).write_bytes(render(result).encode("utf-8", "replace"))
        check_overwriting([page], is_result_file, (), remedy)
    return page
