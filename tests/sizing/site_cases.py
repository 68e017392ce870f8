"""Small sites whose answers are known, written in each format without the product's help."""

import numpy as np
import pandas as pd

import sizing

EAST, NORTH = 500_000.0, 6_500_000.0
MAST = {"x_m": EAST - 300, "y_m": NORTH + 100, "height_m": 40}
HEIGHTS_M = (20.0, 50.0, 120.0)


def speed(x, y, height, sector_deg):
    """Linear across the map and in log height, so that interpolation has no error."""
    slope = 2e-4 * (1 + np.cos(np.deg2rad(sector_deg)) / 2)
    return (1 + slope * (x - EAST) - 1e-4 * (y - NORTH)) * np.log(height / 0.1)


def ratio(x, y, height, direction_deg, sectors=8):
    """Over the mast's speed, with both linear in direction between the sectors."""
    centres = np.arange(sectors) * 360 / sectors
    here, mast = (
        np.interp(direction_deg, centres, speed(*spot, centres), period=360)
        for spot in [(x, y, height), MAST.values()]
    )
    return here / mast


def turning_deg(x, y):
    return (x - EAST) / 100 + 0 * y


def ground_m(x, y):
    return 300 + (x - EAST) / 20 + (y - NORTH) / 50


def field_table(sector_deg, rotated=False, heights_m=HEIGHTS_M):
    """Nodes on a 2 km square, with components east and north."""
    axis = np.linspace(-1000, 1000, 11)
    along, left, height = (v.ravel() for v in np.meshgrid(axis, axis, heights_m))
    angle = np.deg2rad(270 - sector_deg) if rotated else 0
    x = EAST + along * np.cos(angle) - left * np.sin(angle)
    y = NORTH + along * np.sin(angle) + left * np.cos(angle)
    size, bearing = speed(x, y, height, sector_deg), np.deg2rad(sector_deg + turning_deg(x, y))
    wind = {"u": -size * np.sin(bearing), "v": -size * np.cos(bearing), "w": 0.3}
    return pd.DataFrame({"x": x, "y": y, "height": height, **wind})


def write_fields(folder, sectors=8, change=lambda table: table, **options):
    for sector_deg in np.arange(sectors) * 360 / sectors:
        table = change(field_table(sector_deg, **options))
        table.to_csv(folder / f"run2 wd{sector_deg:05.1f}.csv", index=False)
    return str(folder / "run2 *.csv")


def write_grid(path, values, x=(0, 200), y=(0, 100)):
    rows = "\n".join(" ".join(f"{value:.8g}" for value in row) for row in values)
    shape = np.shape(values)
    path.write_text(f"DSAA\n{shape[1]} {shape[0]}\n{x[0]} {x[1]}\n{y[0]} {y[1]}\n0 1\n{rows}\n")


def turbine(name, east_m=0.0, north_m=0.0, hub_height_m=80, **more):
    position = {"x_m": EAST + east_m, "y_m": NORTH + north_m, "hub_height_m": hub_height_m}
    return {"name": name, **position, "turbine": "patent-1mw", **more}


def wind(speed_ms, direction_deg, step="10min", start="2024-01-01"):
    columns = np.broadcast_arrays(speed_ms, direction_deg)
    time = pd.date_range(start, periods=len(columns[0]), freq=step, name="time")
    return pd.DataFrame(dict(zip(("speed", "direction"), columns, strict=True)), index=time)


def weather(size=3000, seed=0):
    random = np.random.default_rng(seed)
    return wind(7 * random.weibull(2, size), random.uniform(0, 360, size), step="1h")


def config(layout, plant=None, **site):
    where = {} if "reference_turbine" in site else {"mast": MAST}
    keys = {"direction_column": "direction", "layout": layout, "map_cells": 12, **where, **site}
    return {"site": keys, "plant": {"kind": "site", **(plant or {})}}


def assess(layout, data=None, plant=None, **site):
    return sizing.site(config(layout, plant, **site), weather() if data is None else data)


def warnings_of(result):
    return " ".join(sizing.summary(result)["warnings"])


def patent_kw(speed_ms):
    cube_kw = np.minimum(0.5 * 1.225 * 2980 * 0.4 * speed_ms**3 / 1000, 1000)
    return np.where((speed_ms < 2.5) | (speed_ms >= 25), 0, cube_kw)
