"""The `sizing` command: parse, call the public function, print.

This imports only the standard library, so that a broken installation is reported like any crash.
"""

import errno
import sys
import traceback
from contextlib import suppress

from sizing.cli import ctrl_c, status, streams
from sizing.version import __version__


def main() -> None:
    outlet = None
    try:
        outlet = streams.harden()
        ctrl_c.watch()
        code = _run()
        streams.flush()
    except KeyboardInterrupt:  # during the imports, before any command can catch it
        code = status.INTERRUPTED
    except BaseException as error:
        code = status.CRASHED
        with suppress(Exception):  # there may be no memory left to say it with
            _report_crash(error)
    if code == status.INTERRUPTED:
        ctrl_c.leave()
    if outlet and outlet.failure and code in (0, status.LIMITS_NOT_MET):
        code = status.OUTPUT_LOST
        _report_lost_output(outlet.failure)
    raise SystemExit(code)


def _run() -> int:
    try:
        from sizing.cli.app import app

        app(prog_name="sizing")
    except status.LimitsNotMet:
        return status.LIMITS_NOT_MET
    except SystemExit as leaving:
        code = leaving.code or 0
        if not isinstance(code, int) or code == status.LIMITS_NOT_MET:
            raise  # a library's way to fail
        return code
    return 0


def _report_crash(error: BaseException) -> None:
    advice = "This is a fault in bess-sizing; please report it."
    if isinstance(error, MemoryError):
        advice = "Memory ran out. Close other programs, or use fewer --jobs or a shorter record."
    elif isinstance(error, ImportError):
        advice = "The installation is damaged. Install bess-sizing again, in a new environment."
    sys.stderr.write(
        f"{''.join(traceback.format_exception(error))}\n"
        f"Error: the command stopped unexpectedly. {advice} In a bug report, give the command and "
        f"all the lines above (bess-sizing {__version__}, Python {sys.version.split()[0]}, "
        f"{sys.platform}).\n"
    )


def _report_lost_output(failure: OSError) -> None:
    """A reader that has seen enough, as `head` does, is no news. Windows calls that EINVAL."""
    if failure.errno not in (errno.EPIPE, errno.EINVAL) and sys.stderr:
        sys.stderr.write(
            f"Error: cannot write to standard output: {failure.strerror}. Any result is saved. "
            "Free some space, or send the output elsewhere.\n"
        )
