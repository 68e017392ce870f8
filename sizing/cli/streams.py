"""Standard output and error that no character and no closed pipe can make fail."""

import io
import sys
from typing import Any, TextIO

ESCAPING = "backslashreplace"


class Outlet(io.FileIO):
    """Notes its first failure and drops the rest, so that the work goes on and is saved."""

    failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        if self.failure is None:
            try:
                return super().write(data)
            except OSError as error:
                self.failure = error
        return len(data)


def harden() -> Outlet | None:
    """Returns the outlet of standard output, if that is a file or a pipe.

    The encoding stays, since whatever reads the output expects it.
    """
    sys.stdout, outlet = _hardened(sys.stdout)
    sys.stderr, _ = _hardened(sys.stderr)
    return outlet


def flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        if stream is not None:
            stream.flush()


def _hardened(stream: TextIO) -> tuple[TextIO, Outlet | None]:
    if not isinstance(stream, io.TextIOWrapper):  # closed at the start, or a caller's own
        return stream, None
    stream.reconfigure(errors=ESCAPING)
    if stream.isatty() or stream not in (sys.__stdout__, sys.__stderr__):
        return stream, None
    outlet = Outlet(stream.fileno(), "w", closefd=False)
    buffer = io.BufferedWriter(outlet)
    return io.TextIOWrapper(buffer, stream.encoding, ESCAPING, line_buffering=True), outlet
