"""The `sizing` command: parse, call the public function, print."""

import os
import sys

INTERRUPTED = 130


def main() -> None:
    try:
        from sizing.cli.app import app

        app(prog_name="sizing")
    except KeyboardInterrupt:  # during the imports, before any command can catch it
        raise SystemExit(INTERRUPTED) from None
    except SystemExit as leaving:
        if leaving.code == INTERRUPTED:
            # The compiler or the solver may still be running, and would crash a tidy shutdown.
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(INTERRUPTED)
        raise
