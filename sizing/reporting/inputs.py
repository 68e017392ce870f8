"""What every report says about its data, and how to repeat it."""

import json

import tomli_w
import xarray as xr

from sizing.language.phrases import counted, listed
from sizing.language.times import duration, moment
from sizing.reporting.content import Facts, Listing, Section
from sizing.results.plain import config_of
from sizing.results.rules import Row
from sizing.results.verdict.terms import data_tables, data_text, plant_text, source_names


def record_line(result: xr.Dataset) -> str:
    """The record in a line, for the top of the page."""
    data = result.attrs.get("data")
    return data_text(json.loads(data), config_of(result)) if data else ""


def cautions(result: xr.Dataset) -> list[str]:
    """The stored warnings, and a word if the data is not a measurement."""
    found: list[str] = json.loads(result.attrs["warnings"])
    if any("example" in table for table in data_tables(config_of(result))):
        found.append("The data is a built-in synthetic example, not a measurement of a real site.")
    return found


def _reshaped_plant(command: str, config: Row) -> str:
    """The plant in words, if the command's output is smoothed, tracked or scaled."""
    if command == "fit-turbine":  # which uses none of those keys
        return ""
    site = config.get("site", {})
    if command == "site":  # which takes the layout, whatever the plant's kind
        config = {"plant": {"kind": "site"}, "site": site}
    plants = [part.get("plant", {}) for part in config.get("sources") or [config]]
    has_keys = any(plant.get(key) for plant in plants for key in ("spacing_m", "tracker", "scale"))
    has_site = any(plant.get("kind") == "site" for plant in plants)
    return plant_text(config) if has_keys or (has_site and site.get("smoothing")) else ""


def inputs_section(result: xr.Dataset) -> Section:
    command, swept = result.attrs["command"], config_of(result).get("sweep", {})
    facts = {"Source": ", ".join(source_names(config_of(result))) or "Given from Python"}
    if varied := [key for key in swept if key.startswith("data")]:
        facts["Source"] = f"Varies with {listed(varied)}"
    if plant := _reshaped_plant(command, config_of(result)):
        facts["Plant"] = plant
    if "data" in result.attrs:
        data = json.loads(result.attrs["data"])
        period = f"{moment(data['start'])} to {moment(data['end'])}"
        facts["Period"] = period + " UTC" * data["utc"]
        steps = "synthetic steps" if "from_step_s" in data else "steps"
        facts["Samples"] = f"{data['samples']:,} at {steps} of {duration(data['step_s'])}"
        facts["Missing"] = counted(data["missing"], "sample")
    facts |= {
        "Input hash": result.attrs["input_hash"],
        "Computed by": f"bess-sizing {result.attrs['package_version']}",
        "Command": f"sizing {command} config.toml",
    }
    if own := json.loads(result.attrs.get("own_controller", "{}")):
        is_file = own["name"].lower().endswith(".py")
        facts["Command"] += f" --controller {own['name'] if is_file else 'FILE.py'}"
        facts["Your controller"] = f"{own['name']}, with the hash {own['hash']}"
    if libraries := json.loads(result.attrs["library_versions"]):
        facts["Libraries"] = ", ".join(f"{name} {number}" for name, number in libraries.items())
    intro = (
        "To repeat this result, save the config below as config.toml and run the command. It "
        "holds every setting, defaults included. Any files are named without their folders, so "
        "put them beside it. The input hash covers all that was given, so an equal one shows "
        "the same input. Which column and period of it were used is in the config."
    )
    if not data_tables(config_of(result)) and not varied:
        intro += " The data came from Python, so add a [data] table that names it."
    listing = Listing("config.toml", tomli_w.dumps(config_of(result), indent=2))
    return Section("Inputs", intro, [Facts(facts), listing])
