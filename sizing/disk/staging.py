"""Write files so that a failure or an interrupt leaves the earlier ones whole."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from sizing.disk.interrupts import interrupts_held
from sizing.disk.swap import Blocked, discard, hidden_folder, patiently, swap_in
from sizing.errors import InputError, NotReplacedError

Keep = Callable[[Sequence[Path], Path], Path]


@contextmanager
def staged(folder: Path, stale: Sequence[Path] = (), keep: Keep | None = None) -> Iterator[Path]:
    """Yield a scratch folder whose files move into `folder` once all of them are written.

    The `stale` files of `folder` go in the same step. If an earlier file will not give way, all
    of them stay, `keep` finds the new ones another place, and `NotReplacedError` is raised.
    """
    scratch = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = hidden_folder(folder, "writing")
        yield scratch
        written = sorted(scratch.iterdir())
        for path in written:
            patiently(_flush, path)
        with interrupts_held():
            try:
                swap_in(written, folder, stale)
            except Blocked as blocked:
                raise _not_replaced(blocked, written, folder, keep) from blocked.cause
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror or error}. Earlier files there are "
            "unchanged. Free some space, or choose a folder that you can write to."
        ) from error
    finally:
        discard(scratch)


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def _not_replaced(
    blocked: Blocked, written: list[Path], folder: Path, keep: Keep | None
) -> NotReplacedError:
    why, remedy = blocked.cause.strerror or str(blocked.cause), "Move it away"
    if isinstance(blocked.cause, PermissionError):
        why, remedy = "it is open in another program, such as Excel, or is read-only", "Close it"
    earlier = "Earlier files there are unchanged."
    if blocked.stranded_in:
        earlier = (
            f"The earlier files could not all be put back; the rest are in {blocked.stranded_in}."
        )
    saved_in, outcome = None, f"{remedy} and try again."
    if keep:
        # After a failed undo, some new files are still in their final place.
        new = [path if path.exists() else folder / path.name for path in written]
        try:
            saved_in = keep(new, folder)
            outcome = f"What is new is saved in {saved_in} instead. {remedy} before the next run."
        except OSError as error:
            outcome = f"Nor can a copy be kept: {error.strerror or error}. {outcome}"
    failure = NotReplacedError(f"Cannot replace {blocked.path}: {why}. {earlier} {outcome}")
    failure.saved_in = saved_in
    return failure
