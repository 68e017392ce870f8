"""The summary and the dispatch table of one design."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sizing.disk.spreadsheet import write_csv
from sizing.kinds.controllers import is_setting, kind_named
from sizing.kinds.controllers.base import Key
from sizing.kinds.controllers.own import ARGUMENT, START_SOC
from sizing.language.phrases import spell_duration
from sizing.results.cash_flows import cash_flows
from sizing.results.choices import recommendation
from sizing.results.plain import config_of, plain
from sizing.results.rules import Row, worst_share

_HEADLINE = (
    *("passed", "guaranteed", "energy_kwh", "power_kw", "cost", "install_kwh", "install_cost"),
    *("margin", "rated_kw", "life_years", "lifetime_cost"),
)
_SERIES = ("plant_kw", "battery_kw", "curtailed_kw", "grid_kw", "soc", "forecast_kw", "schedule_kw")


def summarise(result: xr.Dataset) -> Row:
    facts: Row = {name: result[name].item() for name in _HEADLINE}
    facts |= {
        "currency": result.attrs["currency"],
        "controller": controller_of(result),
        "limits": _limits(result),
        "guarantee": _group(result, "guarantee_"),
        "lifetime": _lifetime(result),
        "events": _rows(result, "event"),
    }
    optional: Row = {
        "candidates": [_with_controller(row) for row in _rows(result, "candidate")],
        "products": [_if_found(row) for row in _rows(result, "catalogue")],
        "spare": _group(result, "spare_"),
        "finish": _group(result, "finish_"),
        "clock": result["clock"].item() if "clock" in result else None,
        "forecast": _group(result, "forecast_"),
        "break_even": _group(result, "break_even_"),
        "bound": _group(result, "bound_"),
        "another_year": _another_year(result),
        "allowances": _allowances(result),
        "holdout": _holdout(result),
    }
    optional["refined"] = _refined(result, optional["another_year"])
    facts |= {name: part for name, part in optional.items() if part}
    made_by = {name: result.attrs[name] for name in ("command", "package_version")}
    goal, why = recommendation(plain(facts | made_by), config_of(result))
    return facts | {"purchase": purchase_of(result), "recommended": goal, "recommended_why": why}


def purchase_of(design: xr.Dataset) -> Row:
    names = {"energy_kwh": "install_kwh", "power_kw": "power_kw", "cost": "install_cost"}
    purchase = {key: design[name].item() for key, name in names.items()}
    if "product" in design and design["product"].item():
        purchase |= {"product": design["product"].item(), "units": int(design["units"].item())}
    return purchase


def _lifetime(result: xr.Dataset) -> Row:
    return _group(result, "lifetime_") | {"purchases": _rows(result, "later")}


def controller_of(result: xr.Dataset) -> Row:
    """Ready to paste into [controller]."""
    row = {str(name): result[name].item() for name in result.data_vars if is_setting(str(name))}
    controller: Row = _with_controller({"kind": result["controller"].item(), **row})["controller"]
    return controller


def export(result: xr.Dataset, folder: Path) -> None:
    zone = "UTC" if json.loads(result.attrs["data"])["utc"] else None
    columns = {"time": pd.DatetimeIndex(result["time"].to_numpy(), tz=zone)}
    columns |= {name: result[name].to_numpy() for name in _SERIES if name in result}
    write_csv(pd.DataFrame(columns, copy=False), folder / "dispatch.csv")
    write_csv(cash_flows(result, _lifetime(result)), folder / "cash-flows.csv")


def _along(result: xr.Dataset, *dims: str) -> dict[str, np.ndarray]:
    """The values of the variables with just these dimensions, without a slow DataArray for each."""
    variables = result.variables
    return {
        str(name): variables[name].to_numpy()
        for name in result.data_vars
        if variables[name].dims == dims
    }


def _group(result: xr.Dataset, prefix: str) -> Row:
    own = (pair for pair in _along(result).items() if pair[0].startswith(prefix))
    return {name.removeprefix(prefix): value.item() for name, value in own}


def _rows(result: xr.Dataset, dim: str) -> list[Row]:
    """The variables that run along `dim` alone, a row at a time."""
    columns = {
        name.removeprefix(f"{dim}_"): _cells(values) for name, values in _along(result, dim).items()
    }
    if "units" in columns:  # a row with no design makes them floats
        columns["units"] = [None if np.isnan(count) else int(count) for count in columns["units"]]
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def _cells(values: np.ndarray) -> list[Any]:
    return (
        [None if pd.isna(t) else t.isoformat() for t in pd.to_datetime(values)]
        if values.dtype.kind == "M"
        else values.tolist()
    )


def _with_controller(row: Row) -> Row:
    """Gather a row's own settings under `controller`, and drop the other kinds'."""
    keys = kind_named(row["kind"]).keys
    known = {name: value for name, value in row.items() if is_setting(name) and not np.isnan(value)}
    settings: Row = {name: _written(keys[name], known[name]) for name in keys if name in known}
    if arguments := {
        name.removeprefix(ARGUMENT): int(value) if value == int(value) else value
        for name, value in known.items()
        if name.startswith(ARGUMENT)
    }:
        settings["settings"] = arguments
    settings |= {START_SOC: known[START_SOC]} if START_SOC in known else {}
    rest = {name: value for name, value in row.items() if not is_setting(name)}
    return {**rest, "controller": {"kind": row["kind"], **settings}}


def _written(key: Key, value: float) -> float | str:
    return spell_duration(value) if key.duration else int(value) if key.whole else float(value)


def _limits(result: xr.Dataset) -> list[Row]:
    rows = _rows(result, "limit")
    if "band" in result.dims:
        tariffs = np.stack([result["band_from_kw"], result["band_price_per_mwh"]], axis=-1)
        for row, bands in zip(rows, tariffs, strict=True):
            row["bands"] = bands[~np.isnan(bands[:, 0])].tolist()
    return [
        {"limit_kw" if key == "kw" else key: value for key, value in row.items()} for row in rows
    ]


def _allowances(result: xr.Dataset) -> list[Row]:
    return [_with_controller(row) for row in _with_limits(result, "allowance")]


def _if_found(row: Row) -> Row:
    """A row that may hold no design, and then has no controller."""
    row = _with_controller(row) if row["kind"] else row
    return {key: value for key, value in row.items() if not is_setting(key)}


def _another_year(result: xr.Dataset) -> Row:
    return {
        "pass_probability": result["pass_probability"].item(),
        **_group(result, "another_year_"),
        "options": [_if_found(row) for row in _rows(result, "option")],
        "years": _with_limits(result, "year"),
        "months": _with_limits(result, "month"),
    }


def _refined(result: xr.Dataset, another_year: Row) -> Row:
    if not (facts := _group(result, "refined_")):
        return {}
    names: tuple[str, ...] = (
        "energy_kwh",
        "power_kw",
        "cost",
        "install_kwh",
        "install_cost",
        "controller",
    )
    names += ("product", "units") * ("product" in result)
    rows = (row for row in another_year["options"] if row["goal"] == "cautious" and row["kind"])
    cautious = next(({name: row[name] for name in names} for row in rows), None)
    return {"cost_low": None, "cost_high": None, **facts, "cautious": cautious}


def _with_limits(result: xr.Dataset, dim: str) -> list[Row]:
    """The rows along `dim`, each with a list for what also runs along the limits."""
    rows = _rows(result, dim)
    for name, values in _along(result, dim, "limit").items():
        for row, cells in zip(rows, values.tolist(), strict=True):
            row[name.removeprefix(f"{dim}_")] = cells
    return rows


def _holdout(result: xr.Dataset) -> Row:
    folds = [_with_controller(row) for row in _rows(result, "fold")]
    if not folds:
        return {}
    limits = _limits(result)
    for index, fold in enumerate(folds):
        fold["value_kw"] = result["fold_value_kw"][index].to_numpy().tolist()
        fold["breaks"] = result["fold_breaks"][index].to_numpy().tolist()
    shares = [worst_share(limits, fold) for fold in folds]
    return {
        "periods": len(folds),
        "failed_periods": sum(not fold["held"] for fold in folds),
        "windows_over": int(result["fold_breaks"].sum()),
        "worst_over_limit": max((share for share in shares if share is not None), default=None),
        "folds": folds,
    }
