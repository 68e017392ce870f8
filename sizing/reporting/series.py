"""Draw a series against time."""

import json

import numpy as np
import xarray as xr

from sim.arrays import Floats
from sizing.reporting.drawing import Part, line
from sizing.reporting.thinning import peaks_kept


def time_axis(result: xr.Dataset) -> Part:
    zone = "UTC" if json.loads(result.attrs["data"])["utc"] else "as logged"
    return {"title": {"text": f"Time ({zone})"}, "type": "date", "tickangle": 0}


def time_line(time: np.ndarray, values: Floats, name: str, colour: str, width: float = 1) -> Part:
    """Thinned so that peaks survive."""
    kept = peaks_kept(values)
    return line(time[kept], values[kept], name, colour, width=width)
