"""Parts of a result as plain values, which JSON can hold."""

import json
import math
from typing import Any

import numpy as np
import xarray as xr


def config_of(result: xr.Dataset) -> dict[str, Any]:
    config: dict[str, Any] = json.loads(result.attrs["config"])
    return config


def plain(value: Any) -> Any:
    """With None in place of NaN."""
    if isinstance(value, xr.DataArray | np.ndarray | np.generic):
        value = np.asarray(value).tolist()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
