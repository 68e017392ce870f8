"""[site]: the mast, the flow field and the layout."""

from os import PathLike
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from sizing.config.data import DataConfig, Moment
from sizing.config.fields import NOT_TINY, FilePath, NotNegative, Positive, Table, resolve_path
from sizing.config.plant import TurbineName

EXAMPLE_FLOW = "analytic-hill"


def _number_as_text(value: object) -> object:
    return str(value) if isinstance(value, int) else value


Name = Annotated[str, BeforeValidator(_number_as_text), Field(min_length=1)]
Metres = Annotated[float, Field(ge=-1e8, le=1e8)]
Height = Annotated[float, Field(gt=0, le=1000), NOT_TINY]


class Position(Table):
    """A spot on the map."""

    x_m: Metres
    """Metres east."""
    y_m: Metres
    """Metres north."""


class MastConfig(Position):
    """The anemometer that took the record."""

    height_m: Height
    """Its height above the ground."""


class PointConfig(Position):
    """A spot at which to report the wind."""

    name: Name
    """Its name in the result."""
    height_m: Height
    """The height above the ground."""


class LayoutRow(Position):
    """One turbine. A layout file has these keys as its columns."""

    name: Name
    """Its name in the result."""
    hub_height_m: Height
    """The hub's height above the ground."""
    turbine: TurbineName | None = None
    """A built-in turbine or a power-curve file. Defaults to `plant.turbine`."""
    rotor_diameter_m: Height | None = None
    """The rotor's diameter, if the curve does not say it."""
    layout: Name | None = None
    """The layout that it belongs to, where several are compared."""


def _form_of_layout(value: Any) -> str:
    """Told apart first, so that a fault in one row is not also reported as a bad path in each."""
    if not isinstance(value, list | tuple):
        return "file"
    return "files" if all(isinstance(entry, str | PathLike) for entry in value) else "rows"


LayoutSource = Annotated[
    Annotated[FilePath, Tag("file")]
    | Annotated[tuple[FilePath, ...], Tag("files")]
    | Annotated[tuple[LayoutRow, ...], Tag("rows")],
    Discriminator(_form_of_layout),
]


class MeasuredConfig(Table):
    """What a standing turbine recorded, to check the prediction or to learn from."""

    turbine: Name
    """Its name in the layout."""
    data: DataConfig | None = None
    """Its record, with the keys of [data]; `column` is its wind. Without a file, that of [data]."""
    power_column: int | str | None = None
    """The column of its power."""
    power_unit: str | None = None
    """W, kW or MW, if the file does not say."""
    learn: tuple[Literal["ratios", "curve"], ...] = ()
    """What to take from the measurements: its sector ratios, its power curve, or both."""

    @field_validator("learn", mode="before")
    @classmethod
    def _one_as_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @model_validator(mode="after")
    def _has_what_it_needs(self) -> Self:
        if self.power_column is None and "curve" in self.learn:
            raise ValueError("learning the curve needs power_column")
        if self.power_column is None and (self.data is None or self.data.column is None):
            raise ValueError("give its wind as data = {column = ...}, or its power_column")
        return self


class SiteConfig(Table):
    """A wind farm's site, for `sizing site` and `plant.kind = "site"`."""

    direction_column: int | str
    """The column of wind direction, in the file that [data] names."""
    direction_offset_deg: Annotated[float, Field(ge=-360, le=360)] = 0.0
    """Added to every direction, for a vane or a yaw that is not set to the map's north."""
    mast: MastConfig | None = None
    """Where the record was taken."""
    reference_turbine: Name | None = None
    """In place of `mast`: the turbine whose own anemometer took the record."""
    layout: LayoutSource
    """A CSV file, a list of them, or [[site.layout]] rows. Layouts after the first are compared."""

    flow: str | tuple[str, ...] | None = None
    """Flow-field files (a path, a glob or a list), or "analytic-hill". Without it, flat ground."""
    flow_lookup: Literal["interpolate", "nearest"] = "interpolate"
    """Interpolate the field, or take the node that is nearest in three dimensions."""
    flow_pivot: Position | None = None
    """For fields written with x along the wind: the spot on the map that is their (0, 0)."""
    sectors: Annotated[int, Field(ge=1, le=360)] | None = None
    """The number of sectors where there is no flow field. Defaults to 16."""
    between_sectors: Literal["interpolate", "nearest"] = "interpolate"
    """Blend the two sectors on either side of a direction, or take the nearer."""
    travel_time: bool = False
    """Delay each turbine's wind by the time that the air takes to reach it from the mast."""
    smoothing: bool | None = None
    """If true, smooth the farm's output by the distances between its turbines. It takes the place
    of `travel_time`."""

    wakes: bool = False
    """Subtract the turbines' wakes. Needs the extra `wakes`."""
    wake_model: Literal["jensen", "gaussian"] = "jensen"
    """Jensen's top hat, or the Gaussian of Bastankhah and Porté-Agel."""
    wake_expansion: Annotated[float, Field(gt=0, le=0.5)] | None = None
    """How fast a wake widens. Defaults to 0.075 for "jensen" and 0.04 for "gaussian"."""

    measured: tuple[MeasuredConfig, ...] = ()
    """Records of turbines that already stand."""
    learn_until: Moment | None = None
    """Learn only from the times before this one, so that the later ones test what was learned."""

    points: tuple[PointConfig, ...] = ()
    """More spots that get a wind rose, a speed distribution and a profile."""
    crs: Name | None = None
    """The map's coordinate system, such as "EPSG:32629". With it, GeoJSON is exported."""
    map_heights_m: Annotated[tuple[Height, ...], Field(max_length=10)] = ()
    """Heights to map besides the first turbine's hub height."""
    map_cells: Annotated[int, Field(ge=8, le=250)] = 64
    """The number of map nodes along the longer side."""
    min_spacing_diameters: Positive = 3.0
    """The least distance between turbines, in diameters of the larger rotor."""
    free_positions: Annotated[int, Field(ge=0, le=1000)] = 5
    """How many of the best free positions to list."""
    exclusions: FilePath | tuple[FilePath, ...] | None = None
    """GeoJSON files of the areas where no turbine may stand."""
    setback_m: NotNegative = 0.0
    """The distance to keep from every exclusion."""

    @field_validator("flow", mode="before")
    @classmethod
    def _example_or_paths(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, str | PathLike):
            return value if value == EXAMPLE_FLOW else resolve_path(str(value), info)
        if isinstance(value, list | tuple) and all(isinstance(v, str | PathLike) for v in value):
            return [resolve_path(str(path), info) for path in value]
        return value

    @field_validator("map_heights_m", mode="before")
    @classmethod
    def _one_as_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, int | float) else value

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if len(self.given(("mast", "reference_turbine"))) != 1:
            raise ValueError(
                "say where the record was taken, with either mast = {x_m = ..., y_m = ..., "
                'height_m = ...} or reference_turbine = "its name"'
            )
        for key in ("layout", "flow"):
            if getattr(self, key) == ():
                raise ValueError(f"{key} is an empty list; name a file")
        if len({one.turbine for one in self.measured}) < len(self.measured):
            raise ValueError("a turbine has two [[site.measured]] tables; merge them")
        if self.flow is not None and self.sectors is not None:
            raise ValueError("the flow field sets the sectors; remove sectors")
        if self.flow_pivot is not None and self.flow in (None, EXAMPLE_FLOW):
            raise ValueError("flow_pivot is for flow-field files; remove it, or name them in flow")
        return self
