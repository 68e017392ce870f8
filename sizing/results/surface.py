"""The summary and the flat table of a surface."""

from pathlib import Path
from typing import Any

import xarray as xr

from sizing.disk.spreadsheet import write_csv
from sizing.language.units import Units
from sizing.results.design import controller_of


def summarise(result: xr.Dataset) -> dict[str, Any]:
    points = result[["cost", "passed"]].to_dataframe().reset_index()
    passing = points[points["passed"]].nsmallest(1, "cost")[["energy_kwh", "power_kw", "cost"]]
    limits = [result.isel(limit=j) for j in range(result.sizes["limit"])]
    return {
        "designs": len(points),
        "passing": int(points["passed"].sum()),
        "cheapest": next(iter(passing.to_dict("records")), None),
        "currency": result.attrs["currency"],
        "controller": controller_of(result),
        "limits": [
            {
                "kind": limit["limit_kind"],
                "label": limit["limit_label"],
                "limit_kw": limit["limit_kw"],
                "least_kw": limit["value_kw"].min(),
                "most_kw": limit["value_kw"].max(),
            }
            for limit in limits
        ],
    }


def units_of(result: xr.Dataset) -> Units:
    """A surface does not hold the plant's rating, but its largest inverter is of that order."""
    return Units(float(result["power_kw"].max()), result.attrs["currency"])


def export(result: xr.Dataset, folder: Path) -> None:
    values = {
        f"limit_{j}_value_kw": value.drop_vars("limit")
        for j, value in enumerate(result["value_kw"])
    }
    table = result[["cost", "passed"]].assign(values).to_dataframe().reset_index()
    write_csv(table, folder / "surface.csv")
