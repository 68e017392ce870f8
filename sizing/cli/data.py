"""`sizing init` and `sizing inspect`."""

import re
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option
from typer.core import TyperCommand

import sizing
from sizing.cli import options, terminal
from sizing.config.data import DataConfig
from sizing.config.overrides import parse_assignments, with_overrides
from sizing.errors import InputError, NotReplacedError, nearest
from sizing.language.phrases import spell_duration

_Column = Annotated[
    str | None, Option("--column", metavar="C", help="The column's name, or its number from 1.")
]
_Set = Annotated[
    list[str] | None,
    Option("--set", metavar="data.KEY=VALUE", help="Say what the file cannot. Repeatable."),
]
_FILES_SHOWN = 4


def register(app: typer.Typer) -> None:
    """Add the commands that start from a data file."""
    app.command("init", cls=_ManyFiles, help="Write a config that runs as it is.")(_init)
    app.command("inspect", help="Show how a data file is read.")(_inspect)


class _ManyFiles(TyperCommand):
    """Lets `--data` take all the files that a shell's wildcard gives."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        spelled: list[str] = []
        for word in args:
            follows_data = spelled[-2:-1] == ["--data"] and not word.startswith("-")
            spelled += ["--data", word] if follows_data and _names_files(word) else [word]
        return super().parse_args(ctx, spelled)


def _names_files(word: str) -> bool:
    """Whether a word is more data, as against the folder to write to."""
    path = Path(word)
    return path.is_file() or (not path.is_dir() and bool(re.search(r"[*?]|\.[a-zA-Z]\w*$", word)))


def _init(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Where to write.")] = Path(),
    data: Annotated[
        list[str] | None, Option("--data", metavar="FILE...", help="Fill it in from these files.")
    ] = None,
    column: _Column = None,
    assignments: _Set = None,
    as_json: options.Json = False,
) -> None:
    with terminal.plain_errors():
        made = sizing.init(folder, data=data, **_data_keys(column, assignments))
    terminal.print_warnings(made["warnings"])
    if as_json:
        terminal.print_json(made)
        return
    lines = [f"Guessed {guess}" for guess in made["guesses"]] + made["hints"]
    lines += [f"Wrote {', '.join(made['written'])} in {folder}"] if made["written"] else []
    lines += [f"Left {', '.join(made['kept'])} as found"] if made["kept"] else []
    terminal.out.print("\n".join([*lines, f"Next: {_next_command(folder)}"]), soft_wrap=True)


def _next_command(folder: Path) -> str:
    """Every starter has the same name, so by default their results would share one folder."""
    config, out = (
        f'"{path}"' if " " in str(path) else path
        for path in (folder / "sizing.toml", folder / "results")
    )
    return f"sizing run {config}" + f" --out {out}" * (folder != Path())


def _inspect(
    files: Annotated[list[str], Argument(metavar="FILE...", help="Files, folders or globs.")],
    column: _Column = None,
    export: Annotated[
        Path | None, Option("--export", metavar="CSV", help="Write the series as clean CSV.")
    ] = None,
    assignments: _Set = None,
    as_json: options.Json = False,
) -> None:
    refusal = None
    with terminal.plain_errors():
        try:
            facts = sizing.inspect(files, export=export, **_data_keys(column, assignments))
        except NotReplacedError as error:
            facts, refusal = error.answer, error
    if as_json:
        terminal.print_json(facts, refusal)
    else:
        _show(facts)
        if export:
            terminal.print_written(export, refusal)
    terminal.print_warnings(facts["warnings"])
    if refusal:
        raise terminal.failure(refusal)


def _data_keys(column: str | None, assignments: list[str] | None) -> dict[str, Any]:
    overrides = parse_assignments(assignments or [])
    known = [f"data.{key}" for key in DataConfig.model_fields if key not in ("file", "example")]
    for key in overrides:
        if ".".join(key.split(".")[:2]) not in known:
            raise InputError(f"--set {key}: this command takes data.* keys. {nearest(key, known)}")
    keys: dict[str, Any] = with_overrides({"data": {}}, overrides)["data"]
    return keys if column is None else {**keys, "column": column}


def _show(facts: dict[str, Any]) -> None:
    share = 1 - facts["missing"] / facts["samples"]
    period = f"{facts['start']} to {facts['end']}".replace("T", " ")
    lines = {
        **{
            topic.replace("_", " ").capitalize(): _few(notes)
            for topic, notes in facts["read"].items()
        },
        "Period": period + (" UTC" if facts["utc"] else ""),
        "Coverage": f"{facts['samples']:,} samples of {spell_duration(facts['step_s'])}, "
        f"{facts['missing']:,} missing ({int(share * 1000) / 10:g} % present)",
    }
    for topic in sorted(lines, key=lambda topic: topic not in ("Files", "Format")):
        terminal.out.print(f"{topic:<14}{lines[topic]}", soft_wrap=True)
    rows = (
        [
            f"{column['number']:>2} {column['name']}",
            column["unit"] or "",
            f"{column['missing']:,}" if "missing" in column else "",
            *(
                "" if column.get(key) is None else f"{column[key]:,.6g}"
                for key in ("mean", "min", "max")
            ),
        ]
        for column in facts["columns"]
    )
    terminal.print_table("", ("Column", "Unit", "Missing", "Mean", "Min", "Max"), rows)
    if "column" not in facts:
        terminal.out.print("Add --column to check one for stuck values, spikes and a wrong unit.")


def _few(notes: list[str]) -> str:
    more = f"; and {len(notes) - _FILES_SHOWN} more" if len(notes) > _FILES_SHOWN else ""
    return "; ".join(notes[:_FILES_SHOWN]) + more
