"""Where the turbines stand: spacing, exclusions, other layouts and free positions."""

import numpy as np
import xarray as xr

from sizing.language.phrases import capital
from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Block, Chart, Mark, Section, Summary, Table
from sizing.reporting.site.maps import exclusions, plan
from sizing.reporting.style import BLUE, RED, SERIES, SKY, SYMBOLS
from sizing.results.plain import config_of


def siting_section(result: xr.Dataset, facts: Summary) -> Section:
    least = config_of(result)["site"]["min_spacing_diameters"]
    blocks: list[Block] = [_plan(result, least)]
    if len(facts["layouts"]) > 1:
        blocks += [_layout_energy(facts), _layouts(facts)]
    if len(facts["turbines"]) > 1 or facts["turbines"][0]["excluded"]:
        blocks.append(_spacing(facts))
    if facts["free_positions"]:
        blocks.append(_free(facts))
    intro = f"Turbines must stand at least {least:g} rotor diameters (D) apart."
    return Section("Layout and spacing", intro, blocks)


def _plan(result: xr.Dataset, least: float) -> Chart:
    layouts, owners = result["layout"].to_numpy(), result["member_layout"].to_numpy()
    centres = result["x_m"].to_numpy() + 1j * result["y_m"].to_numpy()
    circle = np.append(np.exp(1j * np.linspace(0, 2 * np.pi, 41)), np.nan)
    radii_m = least * result["rotor_diameter_m"].to_numpy() / 2
    rings = (centres[:, None] + np.outer(radii_m, circle)).ravel()
    traces = [
        draw.line(rings.real, rings.imag, "", SKY, width=1) | {"hoverinfo": "skip"},
        *exclusions(result),
    ]
    for series, layout in enumerate(layouts):
        x_m, y_m, names = (
            result[f"member_{key}"].to_numpy()[owners == layout] for key in ("x_m", "y_m", "name")
        )
        look = {"symbol": SYMBOLS[series % len(SYMBOLS)], "size": 9 if len(x_m) < 40 else 5}
        label = draw.plain(layout) if len(layouts) > 1 else "Turbine"
        dots = draw.dots(x_m, y_m, label, SERIES[series % len(SERIES)], **look)
        traces.append(dots | {"text": [draw.plain(name) for name in names]})
    if (broken := (result["too_close"] | result["excluded"]).to_numpy().astype(bool)).any():
        ring = {"symbol": "square-open", "size": 16, "line": {"width": 2}}
        at = centres[broken]
        traces.append(draw.dots(at.real, at.imag, "Breaks a rule", RED, **ring))
    reading = (
        f"Each ring is {least:g} rotor diameters across, so rings that overlap are too close"
        f"{' (first layout only)' * (len(layouts) > 1)}."
    )
    return Chart("layouts", "Positions", reading, plan(traces, height=360), half=True)


def _layout_energy(facts: Summary) -> Chart:
    layouts = facts["layouts"]
    energies_mwh = [row["annual_energy_mwh"] for row in layouts]
    unit = draw.Unit.fitting(energies_mwh, "MWh")
    texts = [words.number(energy, unit.name) for energy in unit(energies_mwh)]
    bars = draw.bars(unit(energies_mwh), "", [BLUE] + [SKY] * (len(layouts) - 1), texts)
    names = [draw.plain(row["name"], 16) for row in layouts]
    drawn = draw.bar_figure([bars], draw.axis(f"Energy ({unit.name} a year)"), names)
    drawn["layout"]["height"] = max(drawn["layout"]["height"], 240)
    reading = "The first layout, in dark blue, is the one that the rest of this report describes."
    return Chart("energy_by_layout", "Layouts side by side", reading, drawn, half=True)


def _standing(too_close: int, excluded: int) -> Mark:
    faults = ["too close"] * bool(too_close) + ["in an exclusion"] * bool(excluded)
    return Mark(capital(", ".join(faults)), "bad") if faults else Mark("Clear", "good")


def _layouts(facts: Summary) -> Table:
    rows: list[list[str | Mark]] = [
        [
            row["name"],
            f"{row['turbines']:,}",
            words.number(row["annual_energy_mwh"], "MWh"),
            words.fixed_percent(row["capacity_factor"]),
            words.fixed_percent(row["wake_loss"]),
            words.fixed(row["spacing_diameters"], "D"),
            _standing(row["too_close"], row["excluded"]),
        ]
        for row in facts["layouts"]
    ]
    header = ["Layout", "Turbines", "Energy a year", "Capacity factor", "Wake loss"]
    return Table([*header, "Least spacing", "Check"], rows, "Each layout")


def _position(row: Summary) -> list[str]:
    return [words.fixed(row[key], "m", 0) for key in ("x_m", "y_m")]


def _spacing(facts: Summary) -> Table:
    rows: list[list[str | Mark]] = [
        [
            row["name"],
            *_position(row),
            words.fixed(row["spacing_diameters"], "D"),
            row["nearest_turbine"],
            _standing(row["too_close"], row["excluded"]),
        ]
        for row in facts["turbines"]
    ]
    return Table(["Turbine", "East", "North", "Spacing", "Nearest", "Check"], rows, "Spacing")


def _free(facts: Summary) -> Table:
    rows = [
        [
            f"No. {row['rank']}",
            *_position(row),
            words.fixed(row["mean_speed_ms"], "m/s"),
            words.number(row["annual_energy_mwh"], "MWh"),
        ]
        for row in facts["free_positions"]
    ]
    header = ["Rank", "East", "North", "Mean wind", "Energy a year"]
    note = "For one more turbine like the first, without wakes, clear of the others and exclusions."
    return Table(header, rows, "Best free positions", note)
