"""The steps shared by every command that turns a config into a stored result."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sizing
from sizing.cli import options, status, terminal
from sizing.config.overrides import parse_assignments
from sizing.errors import NotReplacedError

if TYPE_CHECKING:
    from sizing.config.schema import Config


def study_command(function: str, parallel: bool = False) -> Callable[..., None]:
    """The command for a public function. `--jobs` is passed on only to a parallel one."""

    def command(
        config: options.ConfigFile,
        out: options.Out = None,
        assignments: options.Set = None,
        jobs: options.Jobs = None,
        no_report: options.NoReport = False,
        as_json: options.Json = False,
    ) -> None:
        extra = {"jobs": jobs} if parallel else {}
        carry_out(function, config, folder_for(config, out), assignments, no_report, as_json, extra)

    return command


def folder_for(config: Path, out: Path | None) -> Path:
    return out or Path("results") / config.stem


def carry_out(
    function: str,
    config: Path,
    folder: Path,
    assignments: list[str] | None,
    no_report: bool,
    as_json: bool,
    arguments: dict[str, Any],
    guard: Callable[["Config"], AbstractContextManager[object]] = nullcontext,
) -> None:
    """Load, compute, save and print. Exits 1 if the result says that the limits are not met.

    `guard` is held from before the work until the result is saved.
    """
    refusal = None
    with terminal.plain_errors():
        checked = sizing.load_config(config, parse_assignments(assignments or []))
        with guard(checked), terminal.progress_bar() as progress:
            result = getattr(sizing, function)(checked, progress=progress, **arguments)
            progress("Saving", 0, 1, "")
            try:
                sizing.save(result, folder, report=not no_report)
            except NotReplacedError as error:
                refusal = error
            progress("Saving", 1, 1, "")
        summary = sizing.summary(result)
    terminal.print_warnings(summary["warnings"])
    if as_json:
        terminal.print_json(summary, refusal)
    else:
        from sizing.results.store import module_for

        module_for(result, "sizing.cli").show(summary)
        terminal.print_written(folder, refusal)
    if refusal:  # before the verdict, or a script would go on to read the earlier result
        raise terminal.failure(refusal)
    if summary.get("passed") is False:
        raise status.LimitsNotMet
