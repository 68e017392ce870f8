"""What a result says of synthetic steps, in words, for the terminal and the report alike."""

import numpy as np
import xarray as xr

from sizing.language.phrases import counted, listed
from sizing.language.times import duration
from sizing.language.units import Units
from sizing.results.rules import Row, all_guaranteed, has_battery, only_charges


def judged_on(summary: Row) -> str:
    return "on synthetic steps" if "refined" in summary else "on this record"


def notice(summary: Row) -> str:
    """That the steps were made up, and how wrong that may leave the answer."""
    if not (refined := summary.get("refined")):
        return ""
    fine, coarse = duration(summary["data"]["step_s"]), duration(refined["from_step_s"])
    made = f"The steps of {fine} are synthetic, made from a record at {coarse}."
    return f"{made} {_error(summary, refined)}".rstrip()


def _error(summary: Row, refined: Row) -> str:
    if summary["guaranteed"] and all_guaranteed(summary) and refined["roughness"] != 0:
        return "The guarantee does not rest on them, but the wear does."
    if "passes_rougher" in refined and summary["passed"] and not only_charges(summary):
        if refined["passes_rougher"]:
            return "This design passes on rougher ones too."
        return "This design fails on rougher ones, which the real ones may be."
    low, high = (refined.get(f"install_cost_{end}") for end in ("low", "high"))
    if low is None or refined["roughness"] == 0:
        return ""
    estimate = Units.of(summary).estimate
    if high is None:
        return f"On the real ones, the installed price may be {estimate(low)} or any amount more."
    if not high:
        return "Rougher ones need no battery either."
    return f"On the real ones, the installed price is likely {estimate(low)} to {estimate(high)}."


def cautious_controller(summary: Row) -> Row | None:
    """Where the cautious design has a battery, and runs it otherwise than the answer does."""
    cautious = summary.get("refined", {}).get("cautious")
    if not (cautious and has_battery(cautious)):
        return None
    is_shown = has_battery(summary) and cautious["controller"] == summary["controller"]
    return None if is_shown else dict(cautious["controller"])


def sweep_notice(result: xr.Dataset) -> str:
    if "refined_from_step_s" not in result:
        return ""
    from_s = result["refined_from_step_s"].to_numpy()
    made = np.isfinite(from_s)
    where = "" if made.sum() == result["passed"].sum() else f" at {counted(made.sum(), 'point')}"
    steps = listed(map(duration, np.unique(from_s[made])), "or")
    text = f"The steps are synthetic{where}, made from a record at {steps}."
    more = (result["refined_install_cost_high"] > result["install_cost"]).any()
    if "cautious_energy_kwh" not in result or not more:
        return text
    return (
        f"{text} These prices do not allow for their error. Buy each point's cautious design, "
        "which sweep.csv gives with its range of cost."
    )
