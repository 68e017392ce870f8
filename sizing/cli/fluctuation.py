"""How a fluctuation study looks in the terminal."""

from typing import Any

import xarray as xr

import sizing
from sizing.cli.terminal import out, print_table
from sizing.language.phrases import counted, percent

# A longer list of sensors is cut to its first few and their mean.
_MOST_ROWS = 12


def show(result: xr.Dataset, _room: int | None) -> None:
    """The index of each column, then the worst days and ranges of the last, which is the mean."""
    summary = sizing.summary(result)
    columns, days = summary["columns"], summary["days"]
    last = columns[-1]
    hours = "while the sun is up" if summary["hours"] == "daylight" else "over whole calendar days"
    out.print(
        f"{summary['quantity'].capitalize()} {hours}: {counted(days, 'day')}, "
        f"{percent(last['coverage'])} covered.\n"
    )
    rows = [_index_row(column) for column in columns]
    if (hidden := len(rows) - _MOST_ROWS) > 1:
        rows[_MOST_ROWS - 1 : -1] = [[f"({hidden} more in daily.csv)"]]
    title = "Output Fluctuation Index" + ", mean of the days" * (days > 1)
    print_table(title, ["Column", *last["ofi"], "Clearness"], rows)
    if days > 1:
        print_table(
            f"Worst days of {last['name']}",
            ["Domain", "Index", "Day", "Days with an index"],
            [
                [domain, _figure(index["max"]), index["max_day"] or "-", f"{index['days']:,}"]
                for domain, index in last["ofi"].items()
            ],
        )
    ranges = zip(summary["spans_s"], last["largest_range"], strict=True)
    print_table(
        f"Largest range of {last['name']}",
        ["Span", f"Range ({summary['range_unit']})"],
        [[_span(span_s), f"{value:.3f}"] for span_s, value in ranges if value is not None],
    )


def _index_row(column: dict[str, Any]) -> list[str]:
    means = [_figure(index["mean"]) for index in column["ofi"].values()]
    return [column["name"], *means, _figure(column["clearness"], decimals=3)]


def _figure(value: float | None, decimals: int = 2) -> str:
    return "-" if value is None else f"{value:.{decimals}f}"


def _span(span_s: float) -> str:
    if span_s < 120:
        return f"{span_s:.0f} s"
    return f"{span_s / 60:.0f} min" if span_s < 7200 else f"{span_s / 3600:.1f} h"
