"""Make each row's time cells complete, where only the whole column shows what they mean."""

import re
from collections.abc import Mapping

import pyarrow as pa
import pyarrow.compute as pc

from sizing.readers.time.columns import Role

_INTERVAL = r"(\d:\d\d)[-–](\d\d?:\d\d)\s*$"
_WHOLE_END = r"(?: [-–] \d\d\W\d\d\W\d{4} | [-–] \d{4}-|/\d{4}-\d\d-\d\dT).*"
_PROBES = 200
_MOST_OFFSETS = 3


def whole_cells(cells: Mapping[Role, pa.Array]) -> dict[Role, pa.Array]:
    """The cells with any suffix joined on, intervals cut to their start, and every date given."""
    whole = dict(cells)
    role: Role = "clock" if "clock" in cells else "stamp"
    if "suffix" in cells:
        halves = as_text(cells[role]), as_text(whole.pop("suffix"))
        whole[role] = pc.binary_join_element_wise(*halves, " ")
    if role in whole:
        whole[role] = _plain_stamps(whole[role])
    if "stamp" in whole and whole.keys() & {"clock", "hour", "period"}:
        whole["stamp"] = _carried_down(whole["stamp"])
    return whole


def as_text(cells: pa.Array) -> pa.Array:
    if pa.types.is_floating(cells.type):
        return pa.array(map("{:.15g}".format, cells.to_numpy(zero_copy_only=False)), pa.string())
    return cells.cast(pa.string()).fill_null("")


def _plain_stamps(cells: pa.Array) -> pa.Array:
    """In 04:45-05:00 the second half could be an offset, but an offset does not move every row."""
    if not pa.types.is_string(cells.type):
        return cells
    probes = [cell or "" for cell in cells[:_PROBES].to_pylist()] or [""]
    if re.search(rf":.*{_WHOLE_END}", probes[0]):
        return pc.replace_substring_regex(cells, _WHOLE_END, "")
    if all(re.search(r"T\d\d-0[4-8]$", cell) for cell in probes):
        return pc.replace_substring_regex(cells, r"(T\d\d)-", r"\1:00-")  # an hour and its offset
    if re.fullmatch(r"\d{8}:\d{4}", probes[0]):  # quicker cut in two
        return pc.replace_substring_regex(cells, r":(\d\d)(\d\d)$", r" \1:\2")
    if len({match[2] for cell in probes if (match := re.search(_INTERVAL, cell))}) <= _MOST_OFFSETS:
        return cells
    return pc.replace_substring_regex(cells, _INTERVAL, r"\1")


def _carried_down(dates: pa.Array) -> pa.Array:
    """A spreadsheet with merged cells gives the date only in each day's first row."""
    if not pa.types.is_string(dates.type):
        return dates
    is_blank = pc.equal(dates, "")
    if is_blank.true_count * 2 <= len(dates):
        return dates
    return pc.fill_null_forward(pc.if_else(is_blank, None, dates)).fill_null("")
