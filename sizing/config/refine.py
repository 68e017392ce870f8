"""[refine]: synthetic fine steps for a record that is coarser than the rule."""

from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from sizing.config.data import Column, DataConfig
from sizing.config.fields import Duration, Table, seconds

MINUTE_S = 60
WIND_KEYS = ("std_column", "turbulence")


class RefineConfig(Table):
    """Add the fast changes that a coarse record lacks, before the plant. The steps are synthetic,
    so a run also gives a range of cost and a cautious design."""

    step: Duration = "1min"
    """The step to make: whole minutes that divide the record's step."""
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    """Another seed gives other steps of the same kind."""
    roughness: Annotated[float, Field(ge=0, le=10)] | None = None
    """A factor on the added variation. Defaults to 1, which is usual for such weather."""
    sample: DataConfig | None = None
    """In place of `roughness`: some weeks of fine measurements of the same quantity, from the site
    or near it, with the keys of [data]. Measured power needs one."""
    std_column: Column | None = None
    """Wind, site: the record's column with the standard deviation of the speed in each step."""
    turbulence: Annotated[float, Field(ge=0, le=0.6)] | None = None
    """Wind, site: the turbulence intensity, where there is no standard deviation. Defaults to
    0.12."""

    @property
    def step_s(self) -> float:
        return seconds(self.step)

    @field_validator("step")
    @classmethod
    def _whole_minutes(cls, step: str) -> str:
        if seconds(step) % MINUTE_S:
            raise ValueError(
                f'{step} is not a whole number of minutes, and "1min" is the finest step that can '
                "be made. For a faster rule, use measured data or search.guarantee = true"
            )
        return step

    @model_validator(mode="after")
    def _one_roughness(self) -> Self:
        if self.sample is not None and self.roughness is not None:
            raise ValueError("a sample sets the roughness, so give sample or roughness, not both")
        return self

    def inherit(self, shared: "RefineConfig", is_wind: bool) -> None:
        """For a source's own table: take the keys that it leaves out, if they suit it."""
        unsuited = {*WIND_KEYS} if not is_wind else set()
        unsuited |= {"roughness"} if self.sample else set()
        self.fill_in({key: value for key, value in shared if key not in unsuited})
