"""Keep new files next to the earlier ones that they could not replace."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path


def as_folder(new: Sequence[Path], folder: Path) -> Path:
    """`farm.new-1` beside `farm`; or `new-1` in it, if it is "." or its parent is read-only."""
    kept = None
    if folder.name not in ("", ".."):
        with suppress(OSError):
            kept = _unused(folder.parent, f"{folder.name}.", None)
    kept = kept or _unused(folder, "", None)
    for path in new:
        _move(path, kept / path.name)
    return kept


def as_file(new: Sequence[Path], folder: Path) -> Path:
    """`clean.new-1.csv` beside `clean.csv`."""
    [path] = new
    kept = _unused(folder, f"{path.stem}.", path.suffix)
    _move(path, kept)
    return kept


def kept_beside(path: Path) -> list[Path]:
    """The files that `as_file` has put next to this one."""
    return sorted(path.parent.glob(f"{path.stem}.new-[0-9]*{path.suffix}"))


def _unused(parent: Path, prefix: str, suffix: str | None) -> Path:
    """Creates the file, or with no suffix the folder, so that no other process takes its name."""
    numbers = count(1)
    while True:
        path = parent / f"{prefix}new-{next(numbers)}{suffix or ''}"
        with suppress(FileExistsError):
            path.mkdir() if suffix is None else path.touch(exist_ok=False)
            return path


def _move(source: Path, target: Path) -> None:
    try:
        source.replace(target)
    except OSError:  # it is on another drive, or a scanner is reading it
        shutil.copyfile(source, target)
