"""What every report says about its data, and how to repeat it."""

import json
from typing import Any

import tomli_w
import xarray as xr

from sizing.language.phrases import counted, listed
from sizing.reporting import words
from sizing.reporting.content import Facts, Listing, Section

_MOST_FILES = 3


def config_of(result: xr.Dataset) -> dict[str, Any]:
    config: dict[str, Any] = json.loads(result.attrs["config"])
    return config


def record_line(result: xr.Dataset) -> str:
    """The record in a line, for the top of the page."""
    if "data" not in result.attrs:
        return ""
    data = json.loads(result.attrs["data"])
    period = " to ".join(dict.fromkeys(words.day(data[end]) for end in ("start", "end")))
    present = words.percent(1 - data["missing"] / data["samples"])
    facts = [period, f"{words.duration(data['step_s'])} steps", f"{present} present"]
    return " · ".join([*_source_names(result), *facts])


def cautions(result: xr.Dataset) -> list[str]:
    """The stored warnings, and a word if the data is not a measurement."""
    found: list[str] = json.loads(result.attrs["warnings"])
    if any("example" in table for table in _data_tables(result)):
        found.append("The data is a built-in synthetic example, not a measurement of a real site.")
    return found


def inputs_section(result: xr.Dataset) -> Section:
    command, swept = result.attrs["command"], config_of(result).get("sweep", {})
    facts = {"Source": ", ".join(_source_names(result)) or "Given from Python"}
    if varied := [key for key in swept if key.startswith("data")]:
        facts["Source"] = f"Varies with {listed(varied)}"
    if "data" in result.attrs:
        data = json.loads(result.attrs["data"])
        period = f"{words.moment(data['start'])} to {words.moment(data['end'])}"
        facts["Period"] = period + " UTC" * data["utc"]
        facts["Samples"] = f"{data['samples']:,} at steps of {words.duration(data['step_s'])}"
        facts["Missing"] = counted(data["missing"], "sample")
    facts |= {
        "Input hash": result.attrs["input_hash"],
        "Computed by": f"bess-sizing {result.attrs['package_version']}",
        "Command": f"sizing {command} config.toml",
    }
    if libraries := json.loads(result.attrs["library_versions"]):
        facts["Libraries"] = ", ".join(f"{name} {number}" for name, number in libraries.items())
    intro = (
        "To repeat this result, save the config below as config.toml and run the command. It "
        "holds every setting, defaults included. Any files are named without their folders, so "
        "put them beside it. An equal input hash shows that the data is the same."
    )
    if not _data_tables(result) and not varied:
        intro += " The data came from Python, so add a [data] table that names it."
    listing = Listing("config.toml", tomli_w.dumps(config_of(result), indent=2))
    return Section("Inputs", intro, [Facts(facts), listing])


def _data_tables(result: xr.Dataset) -> list[dict[str, Any]]:
    config = config_of(result)
    tables = (owner.get("data", {}) for owner in (config, *config.get("sources", ())))
    return [table for table in tables if "file" in table or "example" in table]


def _source_names(result: xr.Dataset) -> list[str]:
    names: list[str] = []
    for table in _data_tables(result):
        given = table.get("file") or table["example"]
        names += [given] if isinstance(given, str) else given
    names = list(dict.fromkeys(names))
    if len(names) > _MOST_FILES:
        return [f"{names[0]} and {len(names) - 1} more files"]
    return names
