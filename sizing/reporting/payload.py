"""Pack a page's figures as JSON for its script."""

import base64
import json
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from sizing.reporting.content import Chart
from sizing.reporting.style import TEMPLATE

# Single precision would move a map's northing by half a metre, so short arrays keep all digits.
_LONG = 512


def payload(charts: Iterable[Chart]) -> str:
    """Safe inside a script element. An array that several figures share is stored once."""
    pool: dict[str, int] = {}

    def pack(value: Any) -> Any:
        if isinstance(value, np.ndarray) and value.ndim:
            return {"$array": pool.setdefault(json.dumps(_array(value)), len(pool))}
        if isinstance(value, dict):
            return {key: pack(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [pack(item) for item in value]
        if isinstance(value, np.ndarray | np.generic):
            value = value.item()
        return None if isinstance(value, float) and not math.isfinite(value) else value

    figures = {chart.name: pack(list(chart.views.figures.values())) for chart in charts}
    parts = {
        "template": json.dumps(TEMPLATE),
        "charts": json.dumps(figures, separators=(",", ":"), allow_nan=False),
        "arrays": f"[{','.join(pool)}]",
    }
    text = ",".join(f'"{name}":{part}' for name, part in parts.items())
    return _escaped(f"{{{text}}}")


def in_script(value: object) -> str:
    """Plain values as JSON that is safe inside a script element."""
    return _escaped(json.dumps(value, separators=(",", ":"), allow_nan=False))


def _escaped(text: str) -> str:
    return text.replace("<", "\\u003c")


def _array(values: np.ndarray) -> Any:
    if values.dtype.kind == "M":
        # As text, because plotly shifts a number of milliseconds into the reader's time zone.
        whole = (values.astype("datetime64[s]") == values).all()
        return np.datetime_as_string(values, "s" if whole else "ms").tolist()
    if values.dtype.kind not in "biuf":
        return values.tolist()
    kind = "f4" if values.size > _LONG else "f8"
    packed = {
        "dtype": kind,
        "bdata": base64.b64encode(values.astype(f"<{kind}").tobytes()).decode(),
    }
    return packed | ({"shape": ",".join(map(str, values.shape))} if values.ndim > 1 else {})
