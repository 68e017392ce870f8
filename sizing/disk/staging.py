"""Put a set of files into a folder: all of them, or none.

On Windows, a file that another program has open can be neither replaced, moved nor deleted.
"""

import errno
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex

from sizing.disk.beside import keep_beside
from sizing.disk.interrupts import interrupts_held
from sizing.disk.locks import cannot_write, discard, held, patiently
from sizing.errors import NotReplacedError


@contextmanager
def staged(folder: Path, stale: Iterable[Path] = (), keep: bool = False) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` once all of them are written.

    The `stale` files of `folder` go in the same step. If an earlier file will not give way, all
    of them stay, and `NotReplacedError` is raised; `keep` then finds the new ones another place.
    """
    # Not `mkdtemp`: on Windows, its files stay private to their owner after they have moved.
    scratch = folder / f".writing-{token_hex(4)}"
    with held(folder):
        try:
            scratch.mkdir()
            yield scratch
            written = sorted(scratch.iterdir())
            for path in written:
                patiently(_flush, path)
            with interrupts_held():
                if fault := _swap_in(written, folder, list(stale)):
                    raise _kept(written, folder, fault) if keep else NotReplacedError(fault)
        except OSError as error:
            raise cannot_write(folder, error) from error
        finally:
            discard(scratch)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _swap_in(new: Sequence[Path], folder: Path, stale: Sequence[Path]) -> str | None:
    """Returns any fault. All earlier files leave first, so even a power cut leaves no mixture."""
    aside = folder / f".earlier-{token_hex(4)}"
    moves = [(path, folder / path.name) for path in new]
    earlier = [path for path in (*(to for _, to in moves), *stale) if os.path.lexists(path)]
    if earlier and len(new) + len(stale) > 1:  # one rename is all or nothing already
        aside.mkdir()
        moves = [(path, aside / path.name) for path in earlier] + moves
    for done, (source, target) in enumerate(moves):
        place = folder / source.name
        try:
            _check_replaceable(place)
            patiently(os.replace, source, target)
        except OSError as error:
            why = f"{error.strerror or error}. Move it away"
            if isinstance(error, PermissionError):
                why = "it is open in another program, such as Excel, or is read-only. Close it"
            state = _undo(moves[:done], aside)
            return f"Cannot replace {place}: {why} before the next run. {state}"
    discard(aside)
    return None


def _check_replaceable(path: Path) -> None:
    """What the system refuses to overwrite, it would still let us move aside."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if os.name == "nt" and path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")


def _undo(moves: list[tuple[Path, Path]], aside: Path) -> str:
    """Says how that went. It stops at a move that fails, as going on would mix two sets."""
    try:
        for source, target in reversed(moves):
            patiently(os.replace, target, source)
    except OSError:
        return f"The earlier files could not all be put back; the rest are in {aside}."
    discard(aside)
    return "Earlier files there are unchanged."


def _kept(new: Sequence[Path], folder: Path, fault: str) -> NotReplacedError:
    try:
        place = keep_beside(new, folder)
    except OSError as error:
        return NotReplacedError(f"{fault} Nor can a copy be kept: {error.strerror or error}.")
    return NotReplacedError(f"{fault} What is new is saved in {place} instead.", place)
