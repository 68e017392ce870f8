"""Share cores among threads, and wait for native code in a way that Ctrl-C can end."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

Answer = TypeVar("Answer")


class Cores:
    """Those of one run. A thread holds one while it works, and the run's caller holds the first.

    So threads within threads use no more than `count`, and fill each other's pauses.
    """

    def __init__(self, count: int = 1) -> None:
        self.count = count
        self.cancel = threading.Event()
        """Set on Ctrl-C or an error, to stop the kernels in other threads."""
        self.cause: BaseException | None = None
        self._free, self._owed = count - 1, 0
        self._changed = threading.Condition()

    def take_spare(self, wanted: Callable[[], bool]) -> bool:
        """Wait for a core that no work under way needs. Gives up at a `wake` if not `wanted`."""
        with self._changed:
            while wanted():
                if self._free > self._owed:
                    self._free -= 1
                    return True
                self._changed.wait()
            return False

    def take_back(self) -> None:
        """Wait for a core, ahead of those who would start something new."""
        with self._changed:
            self._owed += 1
            self._changed.wait_for(lambda: self._free)
            self._owed -= 1
            self._free -= 1

    def give(self) -> None:
        with self._changed:
            self._free += 1
            self._changed.notify_all()

    def wake(self) -> None:
        with self._changed:
            self._changed.notify_all()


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
