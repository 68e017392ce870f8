"""What every reader returns."""

from collections.abc import Mapping
from dataclasses import dataclass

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
