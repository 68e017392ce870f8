"""turbine.toml: a curve and its dynamics in one file, as `sizing fit-turbine` writes it."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, ValidationError, model_validator

from sizing.config.fields import NotNegative, Positive, Table
from sizing.config.load import read_toml
from sizing.config.plant import AirDensity, Gain, TimeConstant
from sizing.config.problems import explain
from sizing.errors import InputError


class TurbineFile(Table):
    """One turbine. Only the curve is needed."""

    format_version: Literal[1] = 1
    rated_kw: Positive | None = None
    cut_in_ms: NotNegative | None = None
    cut_out_ms: Positive | None = None
    restart_ms: Positive | None = None
    rotor_diameter_m: Positive | None = None
    air_density_kg_m3: AirDensity | None = None
    gain: Gain = 1.0
    time_constant_s: TimeConstant | None = None
    energy_gain: Gain = 1.0
    speed_ms: Annotated[tuple[NotNegative, ...], Field(min_length=2)]
    """List the curve's speeds, in m/s."""
    power_kw: tuple[float, ...]
    """List the curve's power at each speed, in kW."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if len(self.speed_ms) != len(self.power_kw):
            raise ValueError(
                f"speed_ms has {len(self.speed_ms)} values and power_kw has "
                f"{len(self.power_kw)}. Give one power for each speed"
            )
        if any(low >= high for low, high in pairwise(self.speed_ms)):
            raise ValueError("speed_ms must rise from each value to the next. Sort the points")
        if max(self.power_kw) <= 0:
            raise ValueError("power_kw is never above zero. Give generated power as positive")
        return self


def read_turbine_file(path: Path) -> TurbineFile:
    try:
        return TurbineFile.model_validate(read_toml(path))
    except ValidationError as error:
        raise InputError(explain(error, TurbineFile, str(path))) from None
