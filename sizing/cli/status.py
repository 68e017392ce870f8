"""What the exit status tells a script."""

LIMITS_NOT_MET = 1
BAD_INPUT = 2
SAVED_ELSEWHERE = 3
CRASHED = 4
INTERRUPTED = 130
OUTPUT_LOST = 141  # as a shell reports a broken pipe


class LimitsNotMet(SystemExit):
    """The only way to exit with 1, which Python, typer and rich also use for their failures."""

    def __init__(self) -> None:
        super().__init__(LIMITS_NOT_MET)
