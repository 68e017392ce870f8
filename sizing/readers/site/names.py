"""Recognise a column by its name, however it is spelled."""

import re
import unicodedata
from collections.abc import Iterable, Mapping

from sizing.errors import InputError

_LENGTH_UNITS = r"km|ft|feet|mm|cm"
_UNIT = re.compile(
    rf"\s*[(\[][^)\]]*[)\]]$|(?<=.)[\s_](m|m/s|ms|m_s|mps|deg|degrees|°|{_LENGTH_UNITS})$"
)
_NOT_METRES = re.compile(rf"[\s_(\[]({_LENGTH_UNITS})[)\]]?$")


def roles(names: Iterable[str], spellings: Mapping[str, str]) -> dict[str, str]:
    """The name that plays each role. Of several that could, the earliest spelling wins."""
    plain = {_plain(name): name for name in reversed(list(names))}
    return {
        role: name
        for role, words in spellings.items()
        if (name := next((plain[word] for word in words.split() if word in plain), None))
    }


def check_metres(names: Iterable[str], source: str) -> None:
    """Refuse a length whose name gives another unit."""
    for name in names:
        if unit := _NOT_METRES.search(name.strip().lower()):
            raise InputError(f"{source}: {name!r} is in {unit[1]}. Convert it to metres.")


def _plain(name: str) -> str:
    bare = _UNIT.sub("", unicodedata.normalize("NFKC", name).strip().lower())
    return re.sub(r"[\W_]", "", bare)
