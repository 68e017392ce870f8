"""Named grid rules and battery prices, each with where it came from."""

import math
from typing import Any, NamedTuple


class Preset(NamedTuple):
    keys: dict[str, Any]
    source: str


RULE_CAVEAT = "This comes from a secondary source: check your connection agreement."

RULES = {
    "hokkaido": Preset(
        {"kind": "ramp", "window": "1min", "max_pct": 1.0},
        "Hokkaido wind and PV, from Nikkei BP; ITmedia reports it dropped for applications from "
        "July 2023",
    ),
    "tohoku": Preset(
        {"kind": "range", "window": "20min", "max_pct": 10.0},
        "Tohoku wind, from press and blog accounts of the storage-backed tenders",
    ),
    "japan-wind": Preset(
        {"kind": "range", "window": "5min", "max_pct": 10.0},
        "Japan's wind rule, which the trade press (denjiji.co.jp) reports as a proposal",
    ),
    "puerto-rico": Preset(
        {"kind": "ramp", "window": "1min", "max_pct": 10.0},
        "Puerto Rico, from EPJ Photovoltaics 2024, article pv230051, Table 1",
    ),
    "hawaii": Preset(
        {"kind": "ramp", "window": "1min", "max_kw": 2000.0},
        "Hawaii, from EPJ Photovoltaics 2024, article pv230051, Table 1",
    ),
    "sam": Preset(
        {"kind": "block", "window": "10min", "max_pct": 10.0},
        "The SAM and EPRI example in Fregosi et al., IEEE J. Photovoltaics 13(2), 2023",
    ),
}

_PRICED = ("cost_per_kwh", "cost_per_kw", "upkeep_pct", "charge_efficiency", "discharge_efficiency")
_LI_ION_EACH_WAY = math.sqrt(0.85)

BATTERIES = {
    "patent": Preset(
        dict(zip(_PRICED, (700.0, 1500.0, 0.0, 1.0, 1.0), strict=True)),
        "The lossless NaS battery of JP 2009-65787 A",
    ),
    "li-ion": Preset(
        dict(zip(_PRICED, (310.0, 311.0, 2.5, _LI_ION_EACH_WAY, _LI_ION_EACH_WAY), strict=True)),
        "NREL ATB 2024, moderate case for 2025, in 2022 dollars, for 2 to 10 hour batteries",
    ),
}
