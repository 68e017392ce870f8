"""The prediction beside what standing turbines measured."""

import numpy as np
import pandas as pd

from sizing.reporting import drawing as draw
from sizing.reporting import words
from sizing.reporting.content import Block, Chart, Figure, Mark, Section, Summary, Table, Views
from sizing.reporting.style import BLUE, FAINT, INK, ORANGE


def measured_section(facts: Summary) -> Section:
    measured = facts["measured"]
    blocks: list[Block] = []
    if measured:
        views = Views.of("Turbine compared", [(one["turbine"], _errors(one)) for one in measured])
        reading = (
            "Above zero, the prediction is too high. Months shaded grey were learned from, so they "
            "are no test."
        )
        blocks = [Chart("errors", "Error by month", reading, views), _totals(measured)]
    intro = "The prediction beside what standing turbines measured, over the times when they ran."
    return Section("Against measurements", intro, blocks)


def _errors(one: Summary) -> Figure:
    months = one["months"]
    places, every = np.arange(len(months)), -(-len(months) // 8)
    traces = [
        draw.columns(places, 100 * np.array([m[key] for m in months], float), name, colour)
        for key, name, colour in (
            ("speed_error", "Speed", ORANGE),
            ("energy_error", "Energy", BLUE),
        )
    ]
    texts = list(pd.to_datetime([month["month"] for month in months]).strftime("%b<br>%Y"))
    x = draw.axis("Month", tickvals=places[::every], ticktext=texts[::every], showgrid=False)
    reach = 1.15 * max(1, *(np.nan_to_num(np.abs(trace["y"])).max() for trace in traces))
    y = draw.axis("Error (%)", zeroline=True, zerolinecolor=INK, range=[-reach, reach])
    learned = [draw.band("", at - 0.5, at + 0.5, FAINT) for at in places if months[at]["learned"]]
    return draw.figure(traces, x, y, shapes=learned, hovermode="x unified")


def _totals(measured: list[Summary]) -> Table:
    rows: list[list[str | Mark]] = [
        [
            one["turbine"],
            words.number(one["compared_hours"], "h"),
            words.fixed_percent(one["speed_error"], 2, signed=True),
            words.number(one["predicted_energy_mwh"], "MWh"),
            words.number(one["measured_energy_mwh"], "MWh"),
            words.fixed_percent(one["energy_error"], 2, signed=True),
            Mark("Unseen times" if one["held_out"] else "Times learned from"),
        ]
        for one in measured
    ]
    header = ["Turbine", "Compared", "Speed error", "Predicted", "Measured", "Energy error", "On"]
    return Table(header, rows, "In total")
