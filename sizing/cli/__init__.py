"""The `sizing` command: parse, call the public function, print."""


def main() -> None:
    try:
        from sizing.cli.app import app

        app(prog_name="sizing")
    except KeyboardInterrupt:  # during the imports, before any command can catch it
        raise SystemExit(130) from None
