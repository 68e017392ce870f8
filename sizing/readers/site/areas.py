"""Exclusion areas from GeoJSON, and the site's coordinate system."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import CRSError
from shapely.geometry import shape

from sizing.config.bounds import LARGEST, checked_text
from sizing.errors import InputError
from sizing.readers.sources.source import read_source

LONGITUDE_LATITUDE = "OGC:CRS84"

# No area in metres is this narrow, and no wind farm is this wide in degrees.
_WIDEST_IN_DEGREES = 5.0


def site_crs(name: str) -> CRS:
    """The coordinate system of that name, which must be a map in metres."""
    crs = _crs(name, "site.crs")
    if not crs.is_projected or crs.axis_info[0].unit_conversion_factor != 1:
        raise InputError(
            f"site.crs is {crs.name}, which is not a map in metres. Give the system that x_m and "
            'y_m are in, such as a UTM zone ("EPSG:32629").'
        )
    return crs


def read_areas(path: Path, crs: CRS | None) -> list[Any]:
    """The file's shapes in the site's metres."""
    try:
        text = checked_text(read_source(path).text[0].decode(), str(path))
        content = json.loads(text, parse_constant=_no_constant)
        shapes = [shape(geometry) for geometry in _geometries(content)]
        stated = (content.get("crs") or {}).get("properties", {}).get("name")
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"{path} is not GeoJSON ({error}). Export the areas from your GIS as GeoJSON."
        ) from None
    shapes = [shapely.force_2d(one) for one in shapes if not one.is_empty]
    own = _crs(stated, str(path)) if stated else _implied_crs(shapes, crs)
    if own is not None and crs is None and own.is_geographic:
        raise InputError(
            f"{path} is in longitude and latitude. To place it on the site, set site.crs to the "
            'system that x_m and y_m are in, such as "EPSG:32629".'
        )
    if own is not None and crs is not None:
        to_site = Transformer.from_crs(own, crs, always_xy=True).transform
        shapes = [
            shapely.transform(one, lambda xy: np.column_stack(to_site(*xy.T))) for one in shapes
        ]
    if not (np.abs(shapely.get_coordinates(shapes)) <= LARGEST).all():
        raise InputError(f"{path} cannot be placed on the map, within {LARGEST} m. Check site.crs.")
    return [shapely.make_valid(one) for one in shapes]


def _geometries(item: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if item["type"] == "FeatureCollection":
        for feature in item["features"]:
            yield from _geometries(feature)
    elif item["type"] != "Feature":
        yield item
    elif item["geometry"]:
        yield item["geometry"]


def _implied_crs(shapes: list[Any], crs: CRS | None) -> CRS | None:
    """GeoJSON is in degrees by its standard, but many programs write a map's metres."""
    corners = shapely.get_coordinates(shapes)
    if not len(corners) or (np.abs(corners) > [180, 90]).any():
        return None
    narrow = 0 < np.ptp(corners, axis=0).max() < _WIDEST_IN_DEGREES
    return CRS(LONGITUDE_LATITUDE) if crs is not None or narrow else None


def _crs(name: str, source: str) -> CRS:
    try:
        return CRS.from_user_input(name)
    except CRSError:
        raise InputError(
            f'{source}: {name!r} is not a known coordinate system. Write it as "EPSG:32629".'
        ) from None


def _no_constant(word: str) -> float:
    raise ValueError(f"{word} is no coordinate")
