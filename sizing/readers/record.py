"""What every reader returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import tzinfo

import pandas as pd


@dataclass(frozen=True)
class Record:
    """Columns on one regular time grid, in the file's own units, with NaN where missing."""

    values: pd.DataFrame
    """Indexed by times without a zone; they are in UTC if `utc` is set."""
    step_s: float
    units: Mapping[str, str | None]
    utc: bool
    input_hash: str
    joins: tuple[int, ...] = ()
    """Rows that do not continue the row before, as in a typical-year file."""
    warnings: tuple[str, ...] = ()
    zone: tzinfo | None = None
    """The plant's clock: `data.timezone`, or else the zone that the times were written in."""
    stated_zone: tzinfo | None = None
    """The zone that the file's heading, header or format gave to times that carry none."""
    off_centre_s: float | None = None
    """How long after the middle of its step each value holds, if the file or the config tells."""
