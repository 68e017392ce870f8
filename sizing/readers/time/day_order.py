"""Decide day against month once, from all the dates of all the files."""

import re
from collections.abc import Sequence

import numpy as np

from sizing.errors import InputError
from sizing.readers.log import Log, spell_time
from sizing.readers.time.dates import DAY_US, Date
from sizing.readers.time.numeric import NO_TIME
from sizing.readers.time.written import Written

ORDERS = {"dmy": "day-first", "mdy": "month-first", "ymd": "year-first"}
_STATED = {"dmy": r"(dd|tt|jj)\W?mm", "mdy": r"mm\W?dd\W?yy", "ymd": r"yy\W?mm\W?dd"}
_DAMAGED_SHARE = 0.002
_CLEARLY_LONGER = 3


def given_order(time_format: str | None) -> str | None:
    """The order that `data.time_format` names in words or as "DD/MM/YYYY", if it is no pattern."""
    if time_format is None or "%" in time_format:
        return None
    word = re.sub(r"[\W_]", "", time_format.lower())
    named = (o for o, name in ORDERS.items() if word in (o, name.replace("-", "")))
    if order := next(named, None) or _stated_order(time_format):
        return order
    raise InputError(
        f'data.time_format is {time_format!r}. Write "day-first", "month-first", "year-first", '
        'or a pattern such as "%d/%m/%Y %H:%M".'
    )


def choose_order(parts: Sequence[Written], heading: str, source: str, log: Log) -> str:
    """The order in which the dates exist and, failing that, in which they follow one another."""
    open_dates = [d for part in parts for d in part.dates if d and len(d.orders) > 1]
    if not open_dates:
        return "ymd"
    orders = [o for o in ORDERS if np.mean([o in date.orders for date in open_dates]) > 0.5]
    dated = [(part, part.date_of_row) for part in parts if part.date_of_row is not None]
    rows = np.concatenate([np.bincount(of, minlength=len(part.dates)) for part, of in dated])
    days = {order: np.concatenate([part.days(order) for part, _ in dated]) for order in orders}
    lost = {order: rows[days[order] == NO_TIME].sum() for order in orders}
    orders = [o for o in orders if lost[o] <= min(lost.values()) + _DAMAGED_SHARE * rows.sum()]
    possible = len({days[order].tobytes() for order in orders})
    if (stated := _stated_order(heading)) in orders:
        return str(stated)
    spread = {order: _spread(days[order]) for order in orders}
    orders = [o for o in orders if spread[o] < _CLEARLY_LONGER * min(spread.values())]
    orders = [o for o in orders if lost[o] == min(lost[order] for order in orders)]
    reason = "only then do they follow one another"
    if len({days[order].tobytes() for order in orders}) > 1:
        if "dmy" not in orders or not all(date.dotted for date in open_dates):
            raise InputError(_ambiguity(open_dates[0], orders, source))
        orders, reason = ["dmy"], "that is the custom with dots"
    if possible > 1 and min(spread.values()) < 28:
        log.warn(
            f"The dates in {source} were read {ORDERS[orders[0]]}, because {reason}. "
            "Set data.time_format to confirm or change that."
        )
    return orders[0]


def _stated_order(text: str) -> str | None:
    return next((o for o in reversed(_STATED) if re.search(_STATED[o], text.lower())), None)


def _spread(days: np.ndarray) -> int:
    """Days covered, with each gap capped so that one stray date cannot decide."""
    gaps = np.diff(np.unique(days[days != NO_TIME])) // DAY_US
    return 1 + int(np.minimum(gaps, 28).sum())


def _ambiguity(date: Date, orders: Sequence[str], source: str) -> str:
    readings = {order: Written(np.zeros(0, np.int64), (date,)).days(order)[0] for order in orders}
    choices = " or ".join(
        f'"{ORDERS[order]}"' + (f" for {spell_time(day)[:10]}" if day != NO_TIME else "")
        for order, day in readings.items()
    )
    return (
        f"The dates in {source} are ambiguous: nothing shows which number of "
        f"{'/'.join(f'{number:02}' for number in date.numbers)} is the day. "
        f"Set data.time_format to {choices}."
    )
