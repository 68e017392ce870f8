"""What may be overwritten: only a file that we wrote, and never one that is being read."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from sizing.disk.locks import patiently
from sizing.errors import InputError
from sizing.readers.sources.source import find_files

Recogniser = Callable[[Path], bool]


def check_overwriting(
    paths: Iterable[Path], recognises: Recogniser, inputs: Iterable[str], remedy: str
) -> None:
    """Refuse to write `paths` if a user's file would be lost. `inputs` may be folders or globs."""
    taken = [path for path in paths if os.path.lexists(path) and not path.is_dir()]
    for pattern in inputs if taken else ():
        if read := _among(taken, pattern):
            raise InputError(f"Will not replace {read[0]}: it is being read as an input. {remedy}")
    # A shell's > or a script's temporary name leaves an empty file, which holds nothing to lose.
    full = [p for p in taken if p.is_symlink() or not p.is_file() or p.stat().st_size]
    if foreign := [str(path) for path in full if not is_ours(path, recognises)]:
        raise InputError(
            f"Will not replace {', '.join(foreign)}: not written by this command, by the look of "
            f"it. {remedy}"
        )


def is_ours(path: Path, recognises: Recogniser) -> bool:
    if path.is_symlink() or not path.is_file():
        return False
    try:
        return bool(patiently(recognises, path))
    except PermissionError:
        # Another program keeps it to itself. It will not move either, so the new file goes beside.
        return os.access(path, os.R_OK)
    except OSError:
        return False


def _among(paths: list[Path], pattern: str) -> list[Path]:
    """Compared as files, so that no link or letter case hides one."""
    with suppress(InputError, OSError):  # an input that is missing cannot be lost
        files = find_files([pattern])
        return [path for path in paths if path.exists() and any(map(path.samefile, files))]
    return []
