"""The steps shared by every command that turns a config into a stored result."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, redirect_stdout
from pathlib import Path
from typing import Any, NamedTuple

import sizing
from sizing.cli import options, status, terminal
from sizing.cli.progress import shown_progress
from sizing.config.overrides import parse_assignments
from sizing.errors import InputError, NotReplacedError

_MOST_LINES = 25


class Output(NamedTuple):
    """What the options ask to be written and printed."""

    folder: Path
    no_report: bool
    as_json: bool
    full: bool


def study_command(function: str) -> Callable[..., None]:
    """The command for a public function that runs on one core, and takes no controller."""

    def command(
        config: options.ConfigFile,
        out: options.Out = None,
        assignments: options.Set = None,
        jobs: options.Jobs = None,
        no_report: options.NoReport = False,
        as_json: options.Json = False,
        full: options.Full = False,
    ) -> None:
        output = Output(folder_for(config, out), no_report, as_json, full)
        carry_out(function, config, assignments, output, {})

    return command


def design_command(function: str, parallel: bool = False) -> Callable[..., None]:
    """The same, with `--controller`. `--jobs` is passed on only to a parallel function."""

    def command(
        config: options.ConfigFile,
        out: options.Out = None,
        assignments: options.Set = None,
        controller: options.Controller = None,
        jobs: options.Jobs = None,
        no_report: options.NoReport = False,
        as_json: options.Json = False,
        full: options.Full = False,
    ) -> None:
        output = Output(folder_for(config, out), no_report, as_json, full)
        arguments = {"controller": controller, **({"jobs": jobs} if parallel else {})}
        carry_out(function, config, assignments, output, arguments)

    return command


def folder_for(config: Path, out: Path | None) -> Path:
    return out or Path("results") / config.stem


def carry_out(
    function: str,
    config: Path,
    assignments: list[str] | None,
    output: Output,
    arguments: dict[str, Any],
    guard: Callable[[], AbstractContextManager[object]] = nullcontext,
) -> None:
    """Load, compute, save and print. Exits 1 if the result says that the limits are not met.

    `guard` is held from before the work until the result is saved.
    """
    from sizing.reporting.publish import check_folder

    fault = None
    with terminal.plain_errors():
        checked = sizing.load_config(config, parse_assignments(assignments or []))
        command = function.replace("_", "-")
        check_folder(output.folder, command, checked.as_dict(), config, not output.no_report)
        with guard(), shown_progress() as progress, terminal.early_warnings() as told:
            with redirect_stdout(sys.stderr):  # a user's controller may print
                result = getattr(sizing, function)(checked, progress=progress, **arguments)
            progress("Saving", 0, 1, "")
            try:
                sizing.save(result, output.folder, report=not output.no_report)
            except Exception as error:  # whatever the fault, the answer may have taken hours
                fault = error
            progress("Saving", 1, 1, "")
        summary = sizing.summary(result)
    refusal = NotReplacedError.of(fault) if fault else None
    terminal.print_warnings(summary["warnings"], told)
    if output.as_json:
        terminal.print_json(summary, refusal)
    else:
        from sizing.results.store import module_for

        room = _MOST_LINES - terminal.line_count(terminal.written_text(output.folder, refusal))
        module_for(result, "sizing.cli").show(result, None if output.full else room)
        terminal.print_written(output.folder, refusal)
    if fault:  # before the verdict, or a script would go on to read the earlier result
        raise terminal.failure(fault) if isinstance(fault, InputError) else fault
    if summary.get("passed") is False:
        raise status.LimitsNotMet
