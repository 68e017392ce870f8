"""Keep new files next to the earlier ones that they could not replace."""

import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path


def keep_beside(new: Sequence[Path], folder: Path) -> Path:
    """One file becomes `clean.new-1.csv` beside `clean.csv`; several go to a new folder."""
    first, *others = new
    kept = _new_folder(folder) if others else _unused(folder, f"{first.stem}.", first.suffix)
    for path in new:
        # After a failed undo, some new files are still in their final place.
        source = path if path.exists() else folder / path.name
        target = kept / path.name if others else kept
        try:
            source.replace(target)
        except OSError:  # it is on another drive, or a scanner is reading it
            shutil.copyfile(source, target)
    return kept


def _new_folder(folder: Path) -> Path:
    """`farm.new-1` beside `farm`; or `new-1` in it, if it is "." or its parent is read-only."""
    if folder.name not in ("", ".."):
        with suppress(OSError):
            (kept := _unused(folder.parent, f"{folder.name}.")).mkdir()
            return kept
    (kept := _unused(folder, "")).mkdir()
    return kept


def _unused(parent: Path, prefix: str, suffix: str = "") -> Path:
    names = (parent / f"{prefix}new-{number}{suffix}" for number in count(1))
    return next(path for path in names if not os.path.lexists(path))
