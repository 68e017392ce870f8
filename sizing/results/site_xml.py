"""The XML report: the mast's and the turbines' settings, their hourly wind, and their energy."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np
import pandas as pd
import xarray as xr

from sim.site.compass import angle_deg, arrows
from sizing.results import site_tables as tables

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_xml(result: xr.Dataset, config: Mapping[str, Any], path: Path) -> None:
    """Written line by line, since a large farm's hours would make a very large tree."""
    with path.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in _lines(result, config))


def _lines(result: xr.Dataset, config: Mapping[str, Any]) -> Iterator[str]:
    site = config["site"]
    totals = {"energy_mwh": float(result["energy_mwh"].sum()), "hours": float(result["hours"])}
    about = {key: result.attrs[key] for key in ("format_version", "package_version", "input_hash")}
    settings = {key: value for key, value in site.items() if not isinstance(value, list | dict)}
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f"<site{_attributes(totals | about)}>"
    yield f"  <settings{_attributes(settings | config.get('plant', {}))}/>"
    yield f"  <mast{_attributes(site.get('mast') or {'turbine': site['reference_turbine']})}/>"
    splits = {dim: tables.split_by(result, dim).groupby("turbine") for dim in ("sector", "month")}
    hours = _Hours(pd.DatetimeIndex(result["time"].to_numpy()))
    for row, turbine in enumerate(tables.turbines(result).to_dict("records")):
        yield f"  <turbine{_attributes(turbine)}>"
        for dim, split in splits.items():
            own = split.get_group(turbine["name"]).drop(columns="turbine")
            for entry in own.rename(columns={"sector": "direction_deg"}).to_dict("records"):
                yield f"    <{dim}{_attributes(entry)}/>"
        yield from hours.lines(result.isel(turbine=row))
        yield "  </turbine>"
    yield "</site>"


class _Hours:
    """The clock hours of a record, for the means over each."""

    def __init__(self, time: pd.DatetimeIndex) -> None:
        starts, self._hour = np.unique(time.floor("h").to_numpy(), return_inverse=True)
        self._names = np.datetime_as_string(starts, "s")
        self._step_h = (time[1] - time[0]) / pd.Timedelta(hours=1)

    def lines(self, turbine: xr.Dataset) -> Iterator[str]:
        speed_ms, direction_deg, power_kw = (
            turbine[name].to_numpy().astype(float)
            for name in ("wind_speed_ms", "wind_direction_deg", "power_kw")
        )
        vectors = speed_ms * arrows(direction_deg)
        counts, speeds, north, east, powers = (
            np.bincount(self._hour, np.nan_to_num(values))
            for values in (
                1.0 * ~np.isnan(speed_ms),
                speed_ms,
                vectors.real,
                vectors.imag,
                power_kw,
            )
        )
        kept = counts > 0
        mean = (north + 1j * east)[kept]
        for name, speed, calm, direction, energy in zip(
            self._names[kept].tolist(),
            (speeds[kept] / counts[kept]).tolist(),
            (mean == 0).tolist(),
            (angle_deg(mean).round(1) % 360).tolist(),
            (powers[kept] * self._step_h).tolist(),
            strict=True,
        ):
            wind = f'speed_ms="{speed:.3f}"' + ("" if calm else f' direction_deg="{direction:.1f}"')
            yield f'    <hour time="{name}" {wind} energy_kwh="{energy:.6g}"/>'


def _attributes(values: Mapping[str, Any]) -> str:
    return "".join(
        f" {key}={quoteattr(_text(value))}" for key, value in values.items() if not pd.isna(value)
    )


def _text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else _NOT_IN_XML.sub("\ufffd", str(value))
