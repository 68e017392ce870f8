"""The hours in which a limit applies."""

import re
from itertools import combinations
from typing import Annotated, Any

from pydantic import BeforeValidator

from sim.years import DAY_S

_TIME = r"(\d{1,2})(?:[:.]([0-5]\d))?(?::([0-5]\d))?"
_SPAN = re.compile(rf"\s*{_TIME}\s*(?:[-–—~〜]|to)\s*{_TIME}\s*")


def span_s(hours: str) -> tuple[int, int]:
    """When "22:00-06:00" starts after midnight, and how long it lasts."""
    match = _SPAN.fullmatch(hours)
    parts = [int(part or 0) for part in match.groups()] if match else []
    times_s = [3600 * h + 60 * m + s for h, m, s in (parts[:3], parts[3:])] if match else []
    if not times_s or max(times_s) > DAY_S:
        raise ValueError(
            f'{hours!r} is not a span of hours; write it on the 24-hour clock as "07:00-10:00", or '
            'write during = "daylight"'
        )
    start_s, end_s = times_s
    if start_s == end_s or (start_s, end_s) == (DAY_S, 0):
        raise ValueError(f"{hours!r} ends as it starts; for the whole day, leave the key out")
    return start_s % DAY_S, (end_s - start_s) % DAY_S or DAY_S


def _checked(during: Any) -> Any:
    spans = list(during) if isinstance(during, list | tuple) else [during]
    if [str(hours).strip().lower() for hours in spans] == ["daylight"]:
        return "daylight"
    if not spans:
        raise ValueError('give some hours, as ["07:00-10:00"], or leave the key out')
    times = [(hours, *span_s(str(hours))) for hours in spans]
    for (one, start_s, length_s), (other, other_s, other_length_s) in combinations(times, 2):
        if (other_s - start_s) % DAY_S < length_s or (start_s - other_s) % DAY_S < other_length_s:
            raise ValueError(f"{one!r} and {other!r} overlap; write them as one span")
    return spans


During = Annotated[str | tuple[str, ...], BeforeValidator(_checked)]
