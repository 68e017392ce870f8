"""End the process at once after Ctrl-C, without noise from what is cut short."""

import os
import signal
import threading
from contextlib import suppress
from typing import NoReturn

from sizing.cli import status, streams


def watch() -> None:
    """Call it before any worker starts."""
    # The pool's tracker frees the semaphores that `leave` abandons, but calls them leaked.
    filters = os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker:UserWarning"
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, filters))
    # A job that a shell starts in the background ignores Ctrl-C, and must go on doing so.
    is_heeded = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_heeded and threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, _interrupt)


def leave() -> NoReturn:
    """The compiler or the solver may still be running, and would crash a tidy shutdown."""
    with suppress(OSError):
        streams.flush()
    os._exit(status.INTERRUPTED)


def _interrupt(*_: object) -> NoReturn:
    # joblib's pool thread fails if it is stopped just as it is given a task.
    threading.excepthook = lambda _: None
    raise KeyboardInterrupt
