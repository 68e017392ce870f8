"""Tie worker processes to their parent, so that none outlives it, even after SIGKILL.

A worker runs this before its slow imports, so it must import nothing heavy itself.
"""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from multiprocessing import Pipe, resource_tracker
from multiprocessing.connection import Connection


@cache
def _pipe() -> tuple[Connection, Connection]:
    return Pipe(duplex=False)


def lifeline() -> Connection:
    """The reading end of a pipe that nothing is written to, and that closes with this process."""
    return _pipe()[0]


@contextmanager
def starting_workers() -> Iterator[None]:
    """Workers started here inherit a block on Ctrl-C, which covers them until `follow_parent`."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # started by the pool instead, it would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def follow_parent(line: Connection) -> None:
    """In a worker: leave Ctrl-C to the parent, and exit when the parent is gone."""

    def wait() -> None:
        with suppress(EOFError, OSError):
            line.recv_bytes()
        os._exit(1)

    sys.stdout = sys.stderr  # a user's controller may print, and the parent's output may be JSON
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()
