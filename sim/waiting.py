"""Share cores among threads, and wait for native code in a way that Ctrl-C can end."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

Answer = TypeVar("Answer")


class Cores:
    """Those of one run."""

    def __init__(self, count: int = 1) -> None:
        self.count = count
        self.one = threading.Semaphore(count)
        """Held while a kernel runs, so that threads within threads use no more than `count`."""
        self.cancel = threading.Event()
        """Set on Ctrl-C or an error, to stop the kernels in other threads."""


def interruptibly(call: Callable[[], Answer]) -> Answer:
    """Wait in Python for a long native call, such as a compile, which would not notice Ctrl-C."""
    answer: Future[Answer] = Future()

    def run() -> None:
        try:
            answer.set_result(call())
        except BaseException as error:
            answer.set_exception(error)

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    while thread.is_alive():
        thread.join(0.1)
    return answer.result()
