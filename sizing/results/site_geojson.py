"""A site's turbines, mast, points and free positions for a GIS."""

import json
import math
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr
from pyproj import Transformer

from sizing.readers.site.areas import LONGITUDE_LATITUDE
from sizing.results import site_tables as tables


def write_geojson(result: xr.Dataset, crs: str, path: Path) -> None:
    """Points in longitude and latitude, as the standard asks, with the tables' columns."""
    to_degrees = Transformer.from_crs(crs, LONGITUDE_LATITUDE, always_xy=True)
    places = tables.places(result)
    features = [
        _feature(row, to_degrees)
        for table in (
            tables.turbines(result).assign(kind="turbine"),
            places[places["kind"] != "turbine"],
            tables.free_positions(result).assign(kind="free position"),
        )
        for row in table.to_dict("records")
    ]
    collection = {"type": "FeatureCollection", "features": features}
    path.write_text(json.dumps(collection, ensure_ascii=False, allow_nan=False), encoding="utf-8")


def _feature(row: dict[str, Any], to_degrees: Transformer) -> dict[str, Any]:
    degrees = to_degrees.transform(row["x_m"], row["y_m"])
    point = {"type": "Point", "coordinates": [round(angle, 8) for angle in degrees]}
    return {
        "type": "Feature",
        "geometry": point if all(map(math.isfinite, degrees)) else None,
        "properties": {key: None if pd.isna(value) else value for key, value in row.items()},
    }
