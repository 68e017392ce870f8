"""The layout editor's data. `templates/editor/types.d.ts` describes it for the script."""

import base64
import json
import re
from collections import Counter
from pathlib import PurePosixPath
from typing import Any

import contourpy
import numpy as np
import shapely
import xarray as xr

from sim.arrays import Floats
from sim.years import YIELD_YEAR_H
from sizing.disk.spreadsheet import as_text
from sizing.language.phrases import size_figure
from sizing.plant.series import joint_hash
from sizing.readers.site.layout import name_cell
from sizing.reporting import words
from sizing.reporting.content import Editor, Section
from sizing.reporting.paths import is_absolute, parts_of, short_names
from sizing.reporting.site.command import PLAN, commands
from sizing.reporting.site.maps import thinned, varies
from sizing.reporting.style import LIGHT_SHADES
from sizing.results.plain import config_of
from sizing.studies.site.choices import UNTOLD_FOLDER

_BLANK = 0xFFFF  # the energies are 16-bit shares of each type's greatest, under this
_CONTOURS, _CONTOUR_CELLS, _MOST_CONTOUR_POINTS = 12, 100, 12_000
_UNKNOWN_CONFIG = "CONFIG"
_NOT_REPEATED = re.compile(r"(site\.layout|site\.wakes|sweep)(\.|$)")
_INTRO = (
    "Move, add and remove turbines, and compare plans. The live figures are read from a map, and "
    "leave wakes out. Plans change nothing else in this page, and only a download keeps them."
)


def editor_section(result: xr.Dataset) -> Section:
    if "plan_energy_mwh" not in result:
        return Section("", "", [])
    site, beside = config_of(result)["site"], result["plan_beside"].item()
    frame_m = [result[f"plan_frame_{side}_m"].to_numpy() for side in "xy"]
    border_m = np.column_stack([result[f"plan_exclusion_{side}_m"] for side in "xy"])
    interval_m, contours = _contours(result)
    snaps = "flow" in site and site["flow_lookup"] == "nearest"
    origin = json.loads(result.attrs["config_origin"])
    lines = commands(origin["file"] or _UNKNOWN_CONFIG, _overrides(origin["overrides"], beside))
    data = {
        "frame": [*frame_m[0].tolist(), *frame_m[1].tolist()],
        "xs": result["plan_x"].to_numpy().tolist(),
        "ys": result["plan_y"].to_numpy().tolist(),
        "levels": result["plan_height"].to_numpy().tolist(),
        "heights": np.union1d(
            result["member_hub_height_m"], site.get("map_heights_m", [])
        ).tolist(),
        "types": _types(result, beside),
        "plans": [_plan(result, name) for name in result["layout"].to_numpy().tolist()],
        "places": _places(result),
        "exclusions": [ring.round(1).tolist() for ring in _rings(border_m - _corner_m(result))],
        "contours": contours,
        "leastSpacing": site["min_spacing_diameters"],
        "snaps": snaps,
        "shades": LIGHT_SHADES,
        "study": joint_hash([result.attrs[key] for key in ("input_hash", "config")]),
        "commands": [{"shells": own, "parts": line.split(PLAN)} for own, line in lines.items()],
    }
    key = [f"Rings are {site['min_spacing_diameters']:g} rotor diameters across."]
    key += ["Hatched areas are excluded."] * bool(data["exclusions"])
    key += [f"The ground's contours are {words.number(interval_m, 'm')} apart."] * bool(contours)
    key += ["This wind is read at the nearest node, so turbines move in steps."] * snaps
    is_untold = any(f"{UNTOLD_FOLDER}/" in line for line in lines.values())
    steps = _steps(result, beside, origin["file"], is_untold)
    return Section("Try another layout", _INTRO, [Editor(data, " ".join(key), steps)])


def _overrides(studied: dict[str, Any], beside: str) -> dict[str, Any]:
    """The study's own, and then the plan in place of its layouts."""
    kept = {key: value for key, value in studied.items() if not _NOT_REPEATED.match(key)}
    download = PurePosixPath(beside).parent / f"{PLAN}.csv"
    return kept | {"site.layout": str(download), "site.wakes": True}


def _steps(result: xr.Dataset, beside: str, config_name: str, is_untold: bool) -> list[str]:
    config = config_name or "your config"
    move = (
        "Move it from your browser's downloads to the folder that holds "
        f"{PurePosixPath(beside).name or config}, and keep its name."
    )
    if any(map(is_absolute, result["type_curve"].to_numpy().tolist())):
        move += (
            " It names some curves by their full path, which this page therefore holds."
            if beside
            else " Copy your curve files there too, as it names them."
        )
    run = f"Open a terminal in the folder that holds {config}, and run the command below."
    if not config_name:
        run += (
            f" This result does not name its config: in place of {_UNKNOWN_CONFIG}, put the name "
            "of a TOML file with the study's settings, which are listed at the end of this page."
        )
    if not {"file", "example"} & set(config_of(result).get("data", {})):
        run += " The study took its wind from Python, so [data] must name a file of that record."
    if is_untold:
        run += (
            f" This page leaves full paths out: where a file's name follows {UNTOLD_FOLDER}, put "
            f"that folder for {UNTOLD_FOLDER}."
        )
    return [move, run]


def _types(result: xr.Dataset, beside: str) -> list[dict[str, Any]]:
    """The report is sent on, so it holds a full path only where a layout file could not do less."""
    curves = result["type_curve"].to_numpy().tolist()
    short = {} if beside else short_names(filter(is_absolute, curves))
    types = [
        _type(result.isel(type=at)) | {"cell": as_text(short.get(parts_of(curve), curve))}
        for at, curve in enumerate(curves)
    ]
    labels = Counter(own["label"] for own in types)
    for number, own in enumerate(types, 1):
        own["label"] = f"{number}: " * (labels[own["label"]] > 1) + own["label"]
    return types


def _type(one: xr.Dataset) -> dict[str, Any]:
    energy_mwh, stated_m = one["plan_energy_mwh"].to_numpy(), one["type_stated_diameter_m"].item()
    # A curve may draw power in a calm.
    least_mwh = float(np.nanmin(energy_mwh))
    step_mwh = (float(np.nanmax(energy_mwh)) - least_mwh) / (_BLANK - 1) or 1.0
    steps = np.nan_to_num(np.rint((energy_mwh - least_mwh) / step_mwh), nan=_BLANK)
    rated_kw, rotor_m = one["type_rated_kw"].item(), one["type_rotor_diameter_m"].item()
    sizes = f"{size_figure(rated_kw, 'kW')}, {words.number(rotor_m, 'm', 3)}"
    return {
        "label": f"{one['type_model'].item()} ({sizes})",
        "learned": bool(one["type_learned"]),
        "fullMwh": rated_kw * YIELD_YEAR_H / 1000,
        "rotorM": rotor_m,
        "statedRotorM": None if np.isnan(stated_m) else stated_m,
        "leastMwh": least_mwh,
        "stepMwh": step_mwh,
        "energies": base64.b64encode(steps.astype("<u2").tobytes()).decode(),
    }


def _plan(result: xr.Dataset, layout: str) -> dict[str, Any]:
    keys = ("name", "x_m", "y_m", "hub_height_m", "type", "free_energy_mwh", "excluded", "standing")
    own = result["member_layout"].to_numpy() == layout
    rows = zip(*(result[f"member_{key}"].to_numpy()[own].tolist() for key in keys), strict=True)
    turbines = [
        {
            "name": name,
            "cell": name_cell(name),
            "x": x_m,
            "y": y_m,
            "hub": hub_m,
            "type": kind,
            "mwh": energy_mwh,
            "excluded": bool(excluded),
            "standing": bool(standing),
        }
        for name, x_m, y_m, hub_m, kind, energy_mwh, excluded, standing in rows
    ]
    return {"name": layout, "turbines": turbines, "studied": True}


def _places(result: xr.Dataset) -> list[dict[str, Any]]:
    keys = ("kind", "name", "x_m", "y_m")
    rows = zip(*(result[f"place_{key}"].to_numpy().tolist() for key in keys), strict=True)
    return [
        {"kind": kind, "name": name, "x": x_m, "y": y_m}
        for kind, name, x_m, y_m in rows
        if kind != "turbine"
    ]


def _corner_m(result: xr.Dataset) -> Floats:
    """Lines start from the frame's south-west corner, which saves digits."""
    return np.array([result[f"plan_frame_{side}_m"].to_numpy()[0] for side in "xy"])


def _rings(points_m: Floats) -> list[Floats]:
    parts = np.split(points_m, np.flatnonzero(np.isnan(points_m[:, 0])))
    return [ring for part in parts if len(ring := part[~np.isnan(part[:, 0])])]


def _contours(result: xr.Dataset) -> tuple[float, list[dict[str, Any]]]:
    """At a round interval, which grows if rough ground would make too many."""
    ground = thinned(result, _CONTOUR_CELLS)["map_ground_m"]
    ground_m = ground.to_numpy().astype(float)
    if not varies(ground_m) or min(ground_m.shape) < 2:
        return np.nan, []
    x_m, y_m = (
        ground[f"map_{side}"] - at for side, at in zip("xy", _corner_m(result), strict=True)
    )
    tracer = contourpy.contour_generator(x_m, y_m, ground_m, line_type="Separate")
    low_m, high_m = np.nanmin(ground_m), np.nanmax(ground_m)
    least_m, fineness_m = (high_m - low_m) / _CONTOURS, float(x_m[1] - x_m[0]) / 20
    for interval_m in 10 ** np.floor(np.log10(least_m)) * np.array([1, 2, 5, 10, 20, 50]):
        levels_m = interval_m * np.arange(np.ceil(low_m / interval_m), high_m / interval_m)
        lines = [
            (level_m, shapely.get_coordinates(shapely.linestrings(line).simplify(fineness_m)))
            for level_m in (levels_m if interval_m >= least_m else ())
            for line in tracer.lines(level_m)
        ]
        if 0 < sum(len(line) + 4 for _, line in lines) <= _MOST_CONTOUR_POINTS:
            return interval_m, [
                {"label": f"{level_m:g}", "points": line.round(1).tolist()}
                for level_m, line in lines
            ]
    return np.nan, []
