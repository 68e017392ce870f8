"""The plane of battery against inverter, on which a design and a surface are both drawn."""

import html
from dataclasses import dataclass
from typing import Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sim.arrays import Flags, Floats
from sizing.reporting import drawing as draw
from sizing.reporting.content import Figure, Summary
from sizing.reporting.style import GREY, INK, PALE_ORANGE, SHORT_DASH
from sizing.results.plain import config_of

_PASSES = "#a9d1ee"


@dataclass(frozen=True)
class SizePlane:
    energies_kwh: Floats
    powers_kw: Floats
    prices: tuple[float, float]
    """Per kWh and per kW."""
    energy: draw.Unit
    power: draw.Unit
    money: draw.Unit

    @classmethod
    def of(cls, result: xr.Dataset, energies_kwh: ArrayLike, powers_kw: ArrayLike) -> Self:
        battery = config_of(result)["battery"]
        prices = battery["cost_per_kwh"], battery["cost_per_kw"]
        sizes = np.asarray(energies_kwh, float), np.asarray(powers_kw, float)
        dearest = prices[0] * sizes[0].max() + prices[1] * sizes[1].max()
        return cls(
            *sizes,
            prices,
            draw.Unit.fitting(sizes[0], "kWh"),
            draw.Unit.fitting(sizes[1], "kW"),
            draw.Unit.fitting(dearest, result.attrs["currency"]),
        )

    @property
    def cells(self) -> tuple[Floats, Floats]:
        """Where a map's columns and rows lie."""
        return self.energy(self.energies_kwh), self.power(self.powers_kw)

    def reading(self, sought: str = "") -> str:
        """How to read `verdicts` under `cost_lines`. `sought` is the chance that a pass needs."""
        chance = f" on this record, and have {sought} or more of passing another year"
        return (
            f"Designs in the blue area meet every limit{chance * bool(sought)}. "
            f"Each thin line joins designs of equal cost, in {html.unescape(self.money.name)}, "
            "and cheaper ones lie to the lower left."
        )

    def verdicts(self, passed: Flags) -> list[draw.Part]:
        """`passed` has a row for each inverter."""
        area = draw.heat(
            *self.cells,
            passed,
            "Passes",
            colorscale=[[0, PALE_ORANGE], [1, _PASSES]],
            zmin=0,
            zmax=1,
            showscale=False,
            hovertemplate=f"%{{x}} {self.energy.name}, %{{y}} {self.power.name}<extra></extra>",
        )
        return [area, draw.key("Passes", _PASSES), draw.key("Fails", PALE_ORANGE)]

    def cost_lines(self) -> draw.Part:
        cost = np.add.outer(self.prices[1] * self.powers_kw, self.prices[0] * self.energies_kwh)
        labels: draw.Part = {"showlabels": True, "labelformat": draw.DIGITS}
        lines = draw.contours(
            *self.cells,
            self.money(cost),
            "",
            {"color": GREY, "width": 0.8},
            labelfont={"color": INK, "size": 11},
            **labels,
        )
        return lines | {"ncontours": 7}

    def design(self, design: Summary, name: str) -> list[draw.Part]:
        """A star, and the line of designs that cost the same."""
        energy_kwh, power_kw = design["energy_kwh"], design["power_kw"]
        # Far enough along the line to leave the plane both ways, even if one price is zero.
        reach = np.array([-2, 2]) * max(self.energies_kwh.max(), self.powers_kw.max())
        per_kwh, per_kw = np.array(self.prices) / max(self.prices)
        x, y = self.energy(energy_kwh + reach * per_kw), self.power(power_kw - reach * per_kwh)
        equal = draw.line(x, y, "Same cost", INK, width=1.2, dash=SHORT_DASH) | {
            "hoverinfo": "skip"
        }
        return [equal, draw.star(self.energy(energy_kwh), self.power(power_kw), name)]

    def figure(self, traces: list[draw.Part], height: int = 360) -> Figure:
        x, y = (
            unit.axis(title, **({"range": [cells[0], cells[-1]]} if len(cells) > 1 else {}))
            for unit, title, cells in zip(
                (self.energy, self.power), ("Battery", "Inverter"), self.cells, strict=True
            )
        )
        return draw.figure(traces, x, y, height)
