"""Put a result and its report in their folder."""

import warnings
from os import PathLike
from pathlib import Path

import xarray as xr

from sizing.disk import beside
from sizing.disk.staging import staged
from sizing.errors import InputError, NotReplacedError
from sizing.results.store import load_result, write_result

_REPORT = "report.html"


def save(result: xr.Dataset, folder: str | PathLike[str], *, report: bool = True) -> None:
    """Write a result's files, and then its report.

    If the result cannot be written, the folder keeps what it had. If only the report fails, the
    result stays and a warning says why. An earlier report never stays beside a newer result.

    If an earlier file is open in another program, the earlier result stays whole and this one is
    saved in a new folder. An `InputError` says so, and its `saved_in` is that folder.
    """
    folder = Path(folder)
    pages = [folder / _REPORT, *beside.kept_beside(folder / _REPORT)]
    try:
        with staged(folder, stale=pages, keep=beside.as_folder) as scratch:
            write_result(result, scratch)
    except NotReplacedError as error:
        if report and error.saved_in:
            _add_report(result, error.saved_in)
        raise
    if report:
        _add_report(result, folder)


def report(folder: str | PathLike[str]) -> Path:
    """Rebuild report.html from a stored result, given its folder or its `result.nc`."""
    given = Path(folder)
    try:
        return _write_report(load_result(given), given if given.is_dir() else given.parent)
    except KeyError as error:
        lacking = str(error.args[0]).partition(". ")[0]
        raise InputError(
            f"The result in {given} is not whole ({lacking}). Run its command again."
        ) from error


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

    page = render(result)
    with staged(folder, keep=beside.as_file) as scratch:
        # A file's name may hold bytes that are no text in any encoding.
        (scratch / _REPORT).write_bytes(page.encode("utf-8", "replace"))
    return folder / _REPORT
