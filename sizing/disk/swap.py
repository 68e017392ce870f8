"""Move a set of files into a folder: all of them, or none.

On Windows, a file that another program has open can be neither replaced, moved nor deleted.
"""

import errno
import os
import shutil
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from secrets import token_hex

# A virus scanner or an indexer lets go of a file within about a second.
_WAITS_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)


@dataclass
class Blocked(Exception):
    path: Path
    cause: OSError
    stranded_in: Path | None = None
    """The folder of any earlier files that could not be put back."""


def swap_in(new: Sequence[Path], folder: Path, stale: Sequence[Path]) -> None:
    """Move `new` into `folder` and remove `stale`, or else undo every move and raise `Blocked`.

    All earlier files leave before a new one arrives, so even a power cut leaves no mixture.
    """
    arrivals = [(path, folder / path.name) for path in new]
    earlier = [path for path in (*(to for _, to in arrivals), *stale) if os.path.lexists(path)]
    if len(new) == 1 and not stale:
        earlier = []  # one rename is all or nothing already
    aside = hidden_folder(folder, "earlier") if earlier else None
    departures = [(path, aside / path.name) for path in earlier] if aside else []
    done: list[tuple[Path, Path]] = []
    for source, target in (*departures, *arrivals):
        place = source if source.parent == folder else target
        try:
            _check_replaceable(place)
            patiently(os.replace, source, target)
        except OSError as error:
            if not _undone(done):
                raise Blocked(place, error, aside) from error
            discard(aside)
            raise Blocked(place, error) from error
        done.append((source, target))
    discard(aside)


def hidden_folder(parent: Path, purpose: str) -> Path:
    """Not `mkdtemp`: on Windows, its files stay private to their owner after they have moved."""
    while True:
        folder = parent / f".{purpose}-{token_hex(4)}"
        with suppress(FileExistsError):
            folder.mkdir()
            return folder


def discard(folder: Path | None) -> None:
    """A hidden folder that will not go is no reason to fail."""
    if folder:
        with suppress(OSError):
            patiently(shutil.rmtree, folder)


def patiently(action: Callable[..., object], *paths: Path) -> None:
    """Outwait a brief lock."""
    for wait_s in _WAITS_S:
        try:
            action(*paths)
        except PermissionError:
            time.sleep(wait_s)
        else:
            return
    action(*paths)


def _check_replaceable(path: Path) -> None:
    """What the system refuses to overwrite, it would still let us move aside."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if os.name == "nt" and path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")


def _undone(moves: list[tuple[Path, Path]]) -> bool:
    """Stops at a move that fails, as going on would mix earlier files with new ones."""
    try:
        for source, target in reversed(moves):
            patiently(os.replace, target, source)
    except OSError:
        return False
    return True
