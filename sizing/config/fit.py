"""[fit]: the measured power that `fit-turbine` explains."""

from sizing.config.fields import Table


class FitConfig(Table):
    """Measured power for `sizing fit-turbine`."""

    power_column: int | str
    """The column of measured power, in the file that [data] names."""
