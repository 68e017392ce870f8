"""A site result as a summary and as files."""

import json
from pathlib import Path
from typing import Any

import xarray as xr

from sizing.disk.spreadsheet import write_csv
from sizing.results import site_tables as tables
from sizing.results.site_geojson import write_geojson
from sizing.results.site_xml import write_xml


def summarise(result: xr.Dataset) -> dict[str, Any]:
    """The farm's totals, then its turbines, layouts, free positions and measured errors."""
    config = json.loads(result.attrs["config"])["site"]
    first, layouts = result.isel(layout=0), tables.layouts(result).to_dict("records")
    return {
        "energy_mwh": result["energy_mwh"].sum(),
        "annual_energy_mwh": first["layout_annual_energy_mwh"],
        "annual_energy_before_wakes_mwh": layouts[0]["annual_energy_before_wakes_mwh"],
        "capacity_factor": first["layout_capacity_factor"],
        "rated_kw": first["layout_rated_kw"],
        "hours": result["hours"],
        "sectors": result.sizes["sector"],
        "wakes": config["wake_model"] if config["wakes"] else None,
        "wake_loss": first["layout_wake_loss"],
        "turbines": tables.turbines(result).to_dict("records"),
        "layouts": layouts,
        "free_positions": tables.free_positions(result).to_dict("records"),
        "measured": _measured(result),
    }


def _measured(result: xr.Dataset) -> list[dict[str, Any]]:
    if "measured" not in result.dims:
        return []
    months = tables.monthly_errors(result)
    return [
        total | {"months": own.drop(columns="turbine").to_dict("records")}
        for total in tables.total_errors(result).to_dict("records")
        for own in [months[months["turbine"] == total["turbine"]]]
    ]


def export(result: xr.Dataset, folder: Path) -> None:
    """CSV tables, the XML report and, where the coordinate system is known, GeoJSON."""
    for name, table in tables.every_table(result):
        write_csv(table, folder / f"{name}.csv")
    write_csv(tables.series(result), folder / "series.csv")
    config = json.loads(result.attrs["config"])
    write_xml(result, config, folder / "site.xml")
    if crs := config["site"].get("crs"):
        write_geojson(result, crs, folder / "site.geojson")
