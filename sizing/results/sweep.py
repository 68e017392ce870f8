"""The summary and the flat table of a sweep."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sizing.disk.spreadsheet import write_csv
from sizing.kinds.controllers import CONTROLLER_KEYS
from sizing.language.units import Units
from sizing.results.design import controller_of, purchase_of
from sizing.results.migration import NOT_ESTIMATED
from sizing.results.trades import is_worse

_FIGURES = ("cost", "energy_kwh", "power_kw")
_MOST_LISTED = 100


def summarise(result: xr.Dataset) -> dict[str, Any]:
    """It has no `passed`: a sweep is done whatever its points found."""
    status, passing = result["status"].to_numpy(), int(result["passed"].sum())
    ends = [row_at(result, at) for at in extremes(result, ranked_by(result))] if passing else None
    without = int(np.count_nonzero(status == "no design"))
    return {
        "points": status.size,
        "passing": passing,
        "no_design": without,
        "failed": status.size - passing - without,
        "axes": {key: result[key].to_numpy() for key in result["cost"].dims},
        "currency": result.attrs["currency"],
        "cheapest": ends and ends[0],
        "dearest": ends and ends[1],
        "first_points": [row_at(result, point) for point in range(min(status.size, _MOST_LISTED))],
        "traded": _traded(result),
        "another_year": _another_year(result),
    }


def ranked_by(result: xr.Dataset) -> str:
    """With charges, the cheapest point to build may well be the dearest to own."""
    return "lifetime_cost" if "charges_per_year" in result else "cost"


def shown_cost(result: xr.Dataset) -> str:
    """What a reader compares the points by: the price of the purchase, unless there are charges."""
    return "lifetime_cost" if "charges_per_year" in result else "install_cost"


def extremes(result: xr.Dataset, name: str) -> tuple[int, int]:
    """The points with the least and the most of a variable."""
    values = result[name].to_numpy()
    return int(np.nanargmin(values)), int(np.nanargmax(values))


def point_at(result: xr.Dataset, point: int) -> xr.Dataset:
    cost = result["cost"]
    return result.isel(dict(zip(cost.dims, np.unravel_index(point, cost.shape), strict=True)))


def units_of(result: xr.Dataset) -> Units:
    """One scale for all points."""
    return Units(float(result["rated_kw"].min()), result.attrs["currency"])


def export(result: xr.Dataset, folder: Path) -> None:
    """One row per point: the swept keys, then every variable."""
    table = result.to_dataframe(dim_order=result["cost"].dims).reset_index()
    write_csv(table, folder / "sweep.csv")


def currency_of(point: xr.Dataset) -> str:
    return str(point["currency"].item() if "currency" in point else point.attrs["currency"])


def _another_year(result: xr.Dataset) -> dict[str, Any]:
    """The least and most of the designs' chances, and how many of them could not be told."""
    chances = result["pass_probability"].to_numpy()[result["passed"].to_numpy()]
    known = chances[np.isfinite(chances)]
    ends = [float(known.min()), float(known.max())] if len(known) else None
    tried = result["pass_probability"].attrs.get("comment") != NOT_ESTIMATED
    return {
        "pass_probability": ends,
        "unknown_points": len(chances) - len(known) if tried else None,
    }


def _traded(result: xr.Dataset) -> dict[str, Any]:
    """The least and most of the points' largest changes, and the settings that buy them."""
    settings = (name for name, key in CONTROLLER_KEYS.items() if key.trade and name in result)
    counts = {
        name: int(((result[name] > 0) & (result["energy_kwh"] > 0)).sum()) for name in settings
    }
    in_use = {name: points for name, points in counts.items() if points}
    if "largest_change_kw" not in result:
        return {"worse_points": 0, "in_use": in_use}
    largest_kw, own_kw = result["largest_change_kw"], result["baseline_largest_change_kw"]
    return {
        "largest_change_kw": [float(largest_kw.min()), float(largest_kw.max())],
        "baseline_largest_change_kw": [float(own_kw.min()), float(own_kw.max())],
        "worse_points": int(is_worse(largest_kw, own_kw).sum()),
        "in_use": in_use,
    }


def row_at(result: xr.Dataset, point: int) -> dict[str, Any]:
    keys, one = result["cost"].dims, point_at(result, point)
    row: dict[str, Any] = {"at": {key: one[key].item() for key in keys}}
    row |= {name: one[name].item() for name in ("status", "reason", *_FIGURES)}
    if "charges_per_year" in one:
        row |= {name: one[name].item() for name in ("charges_per_year", "lifetime_cost")}
    row["purchase"] = purchase_of(one)
    row["currency"] = currency_of(one)
    row["pass_probability"] = one["pass_probability"].item()
    # A swept key may be named `controller`, which is why the variable is not.
    design = one.drop_vars(list(keys)).rename(controller_kind="controller")
    return {**row, "controller": controller_of(design) if one["passed"] else None}
