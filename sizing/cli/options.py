"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ConfigFile = Annotated[Path, Argument(metavar="CONFIG", help="The TOML config.")]
ResultFolder = Annotated[Path, Argument(metavar="DIR", help="A folder that holds result.nc.")]
Out = Annotated[
    Path | None,
    Option("--out", metavar="DIR", help="Where to write.", show_default="results/<config name>"),
]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a dotted config key. Repeatable."),
]
Controller = Annotated[
    Path | None,
    Option("--controller", metavar="FILE.py", help="Run the `control` function of this file."),
]
Jobs = Annotated[
    int | None, Option("--jobs", metavar="N", help="Cores to use.", show_default="all")
]
NoReport = Annotated[bool, Option("--no-report", help="Leave out report.html.")]
Full = Annotated[bool, Option("--full", help="Print every table, and not just the answer.")]
Json = Annotated[bool, Option("--json", help="Print the summary as JSON, and nothing else.")]
