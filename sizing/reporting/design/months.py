"""An axis of calendar months."""

import numpy as np
import pandas as pd

from sim.arrays import Ints
from sizing.reporting import drawing as draw

_MOST_TICKS = 7  # that fit a phone unturned


def month_places(starts: pd.DatetimeIndex) -> Ints:
    """Counted on the calendar, so that a month with no data leaves a gap."""
    return np.asarray(12 * (starts.year - starts.year[0]) + starts.month - starts.month[0])


def month_axis(starts: pd.DatetimeIndex) -> draw.Part:
    """Ticks fall on the same months in every year, and each year is named once."""
    count = int(month_places(starts)[-1]) + 1
    every = next(n for n in (1, 2, 3, 6, *range(12, count + 13, 12)) if count <= n * _MOST_TICKS)
    months = pd.period_range(starts[0], periods=count, freq="M")
    places = [at for at, m in enumerate(months) if (12 * m.year + m.month - 1) % every == 0]
    texts = [
        months[at].strftime("%b<br>%Y" if at == places[0] or months[at].month == 1 else "%b")
        for at in places
    ]
    ticks = {"tickvals": places, "ticktext": texts, "tickangle": 0}
    return draw.axis("", **ticks, showgrid=False, range=[-0.6, count - 0.4])
