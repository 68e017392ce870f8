"""Wait for others to let go: another writer of a folder, or a scanner of a file."""

import errno
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from sizing.errors import InputError

# A virus scanner or an indexer lets go of a file within about a second.
_WAITS_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)


@contextmanager
def held(folder: Path, if_busy: str | None = None) -> Iterator[None]:
    """Be the folder's only writer: wait for any other, or refuse with `if_busy`. It may be nested.

    The lock is the operating system's, so it ends with the process, however that ends.
    A folder that had to be made goes again if it stays empty.
    """
    with ExitStack() as leaving:
        for place in reversed((folder, *folder.parents)):
            if not os.path.lexists(place):
                leaving.callback(_if_possible, place.rmdir)
        try:
            patiently(lambda: folder.mkdir(parents=True, exist_ok=True))
            lock = FileLock(folder.resolve() / ".writing.lock", is_singleton=True)
            patiently(lambda: leaving.enter_context(lock.acquire(blocking=not if_busy)))
        except Timeout:
            raise InputError(if_busy) from None
        except OSError as error:
            raise cannot_write(folder, error) from error
        if lock.lock_counter == 1:
            # Before the release, so that no waiter locks it in vain. On Windows, filelock does it.
            leaving.callback(_if_possible, Path(lock.lock_file).unlink)
            for abandoned in folder.glob(".writing-????????"):  # a live owner would hold the lock
                discard(abandoned)
        yield


def cannot_write(folder: Path, error: OSError) -> InputError:
    why = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
    return InputError(
        f"Cannot write to {folder}: {why}. Earlier files there are unchanged. "
        + ("Free some space, or choose" if error.errno == errno.ENOSPC else "Choose")
        + " a folder that you can write to."
    )


def discard(folder: Path) -> None:
    """A hidden folder that will not go is no reason to fail."""
    if os.path.lexists(folder):
        _if_possible(patiently, shutil.rmtree, folder)


def patiently(action: Callable[..., object], *paths: Path) -> object:
    """Outwait a brief lock, or another writer that is removing the empty folder it made."""
    for wait_s in _WAITS_S:
        with suppress(PermissionError, FileNotFoundError, FileExistsError):
            return action(*paths)
        time.sleep(wait_s)
    return action(*paths)


def _if_possible(action: Callable[..., object], *arguments: object) -> None:
    with suppress(OSError):
        action(*arguments)
