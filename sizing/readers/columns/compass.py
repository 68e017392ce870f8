"""Wind directions given by name."""

import re
import unicodedata

_POINTS = (
    "N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE",
    "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW",
)  # fmt: skip
_LETTERS = dict(zip(("NORTH", "SOUTH", "EAST", "WEST", *"北南東西"), "NSEW" * 2, strict=True))
_NO_DIRECTION = ("CALM", "C", "VAR", "VRB", "VARIABLE", "静穏")


def degrees(name: str) -> float | None:
    """Clockwise from north; NaN for calm, and None for a word that is no direction."""
    word = re.sub(r"[\s_\"-]", "", unicodedata.normalize("NFKC", name).upper())
    word = re.sub("|".join(_LETTERS), lambda match: _LETTERS[match[0]], word)
    if word in _POINTS:
        return _POINTS.index(word) * 22.5
    return float("nan") if word in _NO_DIRECTION else None
