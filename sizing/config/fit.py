"""[fit]: the measured power that `fit-turbine` explains."""

from typing import Annotated, Literal

from pydantic import Field

from sizing.config.fields import Duration, Table


class FitConfig(Table):
    """Measured power for `sizing fit-turbine`."""

    power_column: Annotated[int, Field(ge=1)] | str
    """The column of measured power, in the file that [data] names, or its number from 1."""
    power_unit: str | None = None
    """W, kW or MW, if the file does not say."""
    method: Literal["least_squares", "paper"] = "least_squares"
    """Least squares over the record, or Ishimaru and Harada's steady stretch and ramp."""
    block: Duration | None = None
    """Blocks of this length are fitted and held out in turn. A week, or less in a short record."""
