"""A site result as flat tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

_TURBINE = (
    "x_m y_m hub_height_m model rated_kw rotor_diameter_m mean_speed_ms energy_mwh "
    "annual_energy_mwh capacity_factor wake_loss ratio_source nearest_turbine spacing_diameters "
    "too_close excluded"
)
_ERRORS = (
    "compared_hours predicted_speed_ms measured_speed_ms speed_error predicted_energy_mwh "
    "measured_energy_mwh energy_error"
)
_SERIES = {
    "speed_ms": "wind_speed_ms",
    "direction_deg": "wind_direction_deg",
    "power_kw": "power_kw",
}


def every_table(result: xr.Dataset) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each table with the name of its file."""
    yield "turbines", turbines(result)
    yield "months", split_by(result, "month")
    yield "hours", split_by(result, "hour")
    yield "sectors", split_by(result, "sector")
    yield "places", places(result)
    yield "roses", _by_place(result, "bearing speed_band", "rose").rename(columns={"rose": "share"})
    yield "speeds", _by_place(result, "speed_bin", "speed_share")
    yield "profiles", _by_place(result, "height", "profile_speed_ms").dropna()
    yield "layouts", layouts(result)
    yield "free-positions", free_positions(result)
    if "measured" in result.dims:
        total = total_errors(result).assign(month="total")
        total["learned"] = ~total.pop("held_out")
        yield "errors", pd.concat([monthly_errors(result), total])


def turbines(result: xr.Dataset) -> pd.DataFrame:
    return _table(result, "turbine", _TURBINE).rename(columns={"turbine": "name"})


def layouts(result: xr.Dataset) -> pd.DataFrame:
    names = " ".join(str(name) for name in result if str(name).startswith("layout_"))
    table = _table(result, "layout", names, "layout_").rename(columns={"layout": "name"})
    kept = 1 - table["wake_loss"].fillna(0)
    return table.assign(annual_energy_before_wakes_mwh=table["annual_energy_mwh"] / kept)


def free_positions(result: xr.Dataset) -> pd.DataFrame:
    table = _table(result, "free", "free_x_m free_y_m free_speed_ms free_energy_mwh", "free_")
    names = {"free": "rank", "speed_ms": "mean_speed_ms", "energy_mwh": "annual_energy_mwh"}
    return table.rename(columns=names)


def places(result: xr.Dataset) -> pd.DataFrame:
    names = "place_name place_kind place_x_m place_y_m place_height_m place_mean_speed_ms"
    table = _table(result, "place", f"{names} weibull_scale_ms weibull_shape calm_share", "place_")
    return table.drop(columns="place")


def split_by(result: xr.Dataset, dim: str) -> pd.DataFrame:
    """Each turbine's energy by month, hour or sector."""
    names = f"{dim}_hours {dim}_energy_mwh {dim}_capacity_factor"
    names = f"speed_ratio turning_deg {names}" if dim == "sector" else names
    return _table(result, f"turbine {dim}", names, f"{dim}_")


def total_errors(result: xr.Dataset) -> pd.DataFrame:
    return _table(result, "measured", f"{_ERRORS} held_out").rename(columns={"measured": "turbine"})


def monthly_errors(result: xr.Dataset) -> pd.DataFrame:
    names = " ".join(f"month_{name}" for name in [*_ERRORS.split(), "learned"])
    table = _table(result, "measured month", names, "month_")
    return table[table["compared_hours"] > 0].rename(columns={"measured": "turbine"})


def _table(result: xr.Dataset, dims: str, names: str, prefix: str = "") -> pd.DataFrame:
    table = result[names.split()].to_dataframe(dims.split()).reset_index()
    return table.rename(columns=lambda name: name.removeprefix(prefix))


def _by_place(result: xr.Dataset, dims: str, name: str) -> pd.DataFrame:
    table = _table(result, f"place {dims}", f"place_name place_kind {name}", "place_")
    return table[["name", "kind", *dims.split(), name]]


def series(result: xr.Dataset) -> pd.DataFrame:
    """The mast, the farm and each turbine at every time."""
    shared = ("mast_speed_ms", "mast_direction_deg", "plant_kw")
    columns = {"time": result["time"].to_numpy()}
    columns |= {name: result[name].to_numpy().round(4) for name in shared}
    for row, turbine in enumerate(result["turbine"].to_numpy()):
        for suffix, name in _SERIES.items():
            # The colon keeps a turbine named "mast" apart from the mast.
            columns[f"{turbine}: {suffix}"] = np.round(
                result[name].to_numpy()[row].astype(float), 4
            )
    return pd.DataFrame(columns)
