"""`sizing sweep`, and how its result is printed."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from sizing.cli import options
from sizing.cli.study import carry_out, folder_for
from sizing.cli.terminal import err, out, print_table
from sizing.language.phrases import chance_figure, coverage_text, estimate, figure, size_figure
from sizing.results import chances
from sizing.results.trades import sweep_notes, with_trades

if TYPE_CHECKING:
    from sizing.config.schema import Config

_MOST_ROWS = 30
_MOST_REASONS = 3
_ROOM_FOR_KEYS = 32

_Scheduler = Annotated[
    str | None,
    Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster, not on local cores."),
]


def command(
    config: options.ConfigFile,
    out: options.Out = None,
    assignments: options.Set = None,
    jobs: options.Jobs = None,
    scheduler: _Scheduler = None,
    no_report: options.NoReport = False,
    as_json: options.Json = False,
) -> None:
    folder = folder_for(config, out)

    @contextmanager
    def sole_use(checked: "Config") -> Iterator[None]:
        """Hold the folder until the result is written too."""
        from sizing.studies.sweep.grid import Grid
        from sizing.studies.sweep.saved import claimed

        Grid.of(checked)  # a faulty sweep leaves no folder behind
        with claimed(folder):
            try:
                yield
            except KeyboardInterrupt:
                err.print("Finished points are saved. The same command goes on from here.")
                raise

    arguments = {"folder": folder, "jobs": jobs, "scheduler": scheduler}
    carry_out("sweep", config, folder, assignments, no_report, as_json, arguments, sole_use)


def show(summary: dict[str, Any]) -> None:
    out.print(
        f"\n{summary['passing']:,} of {summary['points']:,} points have a design\n", style="bold"
    )
    title, points = "Points", summary["first_points"]
    if summary["points"] > _MOST_ROWS:
        title = "The cheapest and the dearest; all are in sweep.csv"
        points = [summary[end] for end in ("cheapest", "dearest") if summary[end]]
    if points:
        keys = list(summary["axes"])
        if len("".join(keys)) > _ROOM_FOR_KEYS:  # break them at a dot, not in a word
            keys = [".\n".join(key.rsplit(".", 1)) for key in keys]
        mixed = any(point["currency"] != summary["currency"] for point in points)
        cost = "Cost" if mixed else f"Cost, {summary['currency']}"
        told = bool(chances.sweep_span(summary))
        charged = ["Charges\na year", "Lifetime\ncost"] * ("lifetime_cost" in points[0])
        header = [*keys, "kWh", "kW", cost, *charged, *["Chance"] * told, "Controller"]
        print_table(title, header, (_cells(point, mixed, told) for point in points))
    for note in (*chances.sweep_notes(summary), *sweep_notes(summary["traded"])):
        out.print(note)
    without = [point for point in summary["first_points"] if point["status"] == "no design"]
    for point in without[:_MOST_REASONS]:
        where = ", ".join(f"{key} = {_label(value)}" for key, value in point["at"].items())
        out.print(f"At {where}: {point['reason']}", soft_wrap=True)
    if summary["no_design"] > len(without[:_MOST_REASONS]):
        out.print("sweep.csv gives the reason for each point without a design.")
    if "data" in summary:
        out.print(coverage_text(summary["data"]))


def _cells(point: dict[str, Any], with_currency: bool, with_chance: bool) -> list[str]:
    controller = point["controller"]
    return [
        *map(_label, point["at"].values()),
        *(size_figure(point[name]) for name in ("energy_kwh", "power_kw")),
        figure(point["cost"], point["currency"] * with_currency),
        *(figure(estimate(point[k])) for k in ("charges_per_year", "lifetime_cost") if k in point),
        *([chance_figure(point["pass_probability"]) if controller else "-"] if with_chance else []),
        with_trades(controller["kind"], controller) if controller else point["status"],
    ]


def _label(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
