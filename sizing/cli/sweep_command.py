"""`sizing sweep`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from typer import Option

from sizing.cli import options
from sizing.cli.study import Output, carry_out, folder_for
from sizing.cli.terminal import err

_Scheduler = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, not on local cores."),
]


def command(
    config: options.ConfigFile,
    out: options.Out = None,
    assignments: options.Set = None,
    controller: options.Controller = None,
    jobs: options.Jobs = None,
    scheduler: _Scheduler = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
    full: options.Full = False,
) -> None:
    folder = folder_for(config, out)

    @contextmanager
    def sole_use() -> Iterator[None]:
        """Hold the folder until the result is written too."""
        from sizing.studies.sweep.saved import claimed

        with claimed(folder):
            try:
                yield
            except KeyboardInterrupt:
                err.print("Finished points are saved. The same command goes on from here.")
                raise

    arguments = {"folder": folder, "jobs": jobs, "scheduler": scheduler, "controller": controller}
    output = Output(folder, no_report, as_json, full)
    carry_out("sweep", config, assignments, output, arguments, sole_use)
