"""Build a design's variables, each with its unit and description, from one glossary."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from sizing.studies.variables import Dims, Variables, described

Part = Callable[[], Variables]
"""Some of a result's variables, worked out beside the others."""

MONEY = "currency"  # stands for the config's label

# A name's longest known ending decides: `trial_cost` is a `cost`.
_GLOSSARY = {
    "plant_kw": ("kW", "plant power"),
    "battery_kw": ("kW", "battery power, positive when discharging"),
    "curtailed_kw": ("kW", "curtailed power"),
    "grid_kw": ("kW", "power delivered to the grid"),
    "forecast_kw": ("kW", "forecast plant power"),
    "schedule_kw": ("kW", "declared mean power of the block"),
    "soc": ("1", "state of charge at the end of the step"),
    "energy_kwh": ("kWh", "battery size at the end of life"),
    "install_kwh": ("kWh", "battery size to install"),
    "power_kw": ("kW", "inverter rating"),
    "plant_peak_kw": ("kW", "the most that the plant can give, before the export limit"),
    "plant_join": ("1", "sample that does not continue the one before"),
    "daylight": ("1", "whether the sun is up throughout the step"),
    "rated_kw": ("kW", "plant rating"),
    "cost": (MONEY, "cost"),
    "cost_low": (MONEY, "cost if the real steps are calmer"),
    "cost_high": (MONEY, "cost if the real steps are rougher"),
    "objective": (MONEY, "the cost that the search minimises"),
    "cost_per_mwh": (f"{MONEY}/MWh", "lifetime cost per MWh delivered"),
    "cost_per_kwh": (f"{MONEY}/kWh", "battery price"),
    "cost_per_kw": (f"{MONEY}/kW", "inverter price"),
    "price_per_mwh": (f"{MONEY}/MWh", "price"),
    "charges": (MONEY, "charges on the judged windows of the record"),
    "charges_per_year": (f"{MONEY}/year", "charges"),
    "horizon": ("s", "how far ahead the controller looks"),
    "unchecked_below": (MONEY, "lattice points cheaper than this were not ruled out"),
    "limit_kw": ("kW", "the limit"),
    "value_kw": ("kW", "the limit's value"),
    "exceed_share": ("1", "share of windows over the limit"),
    "median_breach_kw": ("kW", "median value of the windows over the limit"),
    "largest_change_kw": ("kW", "largest value of any window of a limit with an allowance"),
    "within_band_share": ("1", "share of changes within the band"),
    "short_search": ("1", "whether it was too far behind to get a full search"),
    "usage": ("1", "the worst limit's value over its bound"),
    "pass_probability": ("1", "estimated chance of passing another year"),
    "record_years": ("year", "what the record is worth, given its gaps and repeated seasons"),
    "later_year": ("year", "when a later purchase is made, from the project's start"),
    "later_energy_kwh": ("kWh", "nameplate of a later purchase"),
    "later_present_value": (MONEY, "present value of a later purchase"),
    "capacity_year": ("year", "time from the project's start"),
    "capacity_kwh": ("kWh", "what is left of all the battery bought so far"),
    "units": ("1", "how many units of the product"),
    "headroom": ("1", "share of each limit that the controller leaves unused"),
    "life_years": ("year", "battery life"),
    "full_cycles": ("1/year", "equivalent full cycles"),
    "alpha": ("1/percent", "charge feedback"),
    "mwh": ("MWh/year", None),
    "kwh": ("kWh", None),
    "kw": ("kW", None),
    "s": ("s", None),
}


def named(name: str, dims: Dims, values: Any) -> xr.Variable:
    """A variable that the glossary describes by its name."""
    words = name.split("_")
    endings = ("_".join(words[cut:]) for cut in range(len(words)))
    ending = next((ending for ending in endings if ending in _GLOSSARY), "")
    units, meaning = _GLOSSARY.get(ending, ("1", None))
    owner = name.removesuffix(ending).replace("_", " ").strip()
    variable = described(dims, np.asarray(values), units, ": ".join(filter(None, (owner, meaning))))
    if variable.dtype.kind == "M":
        del variable.attrs["units"]  # netCDF writes a time's unit itself
    return variable


def scalars(values: Mapping[str, Any], prefix: str = "") -> Variables:
    return {prefix + name: named(prefix + name, "", value) for name, value in values.items()}


def table(dim: str, rows: Sequence[Mapping[str, Any]], prefix: str | None = None) -> Variables:
    """One variable per key, over `dim`. A key that a row lacks is NaN there."""
    prefix = f"{dim}_" if prefix is None else prefix
    keys = dict.fromkeys(key for row in rows for key in row)
    return {
        prefix + key: named(prefix + key, dim, [row.get(key, np.nan) for row in rows])
        for key in keys
    }


def dataset(variables: Mapping[str, xr.Variable], currency: str) -> xr.Dataset:
    for variable in variables.values():
        if "units" in variable.attrs:
            variable.attrs["units"] = variable.attrs["units"].replace(MONEY, currency)
    return xr.Dataset(variables, attrs={"currency": currency})
