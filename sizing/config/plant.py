"""[plant], [location] and [[sources]]: how a record becomes power."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    model_serializer,
    model_validator,
)

from sizing.config.data import DataConfig
from sizing.config.fields import AS_PLAIN_TEXT, Positive, Table, path_as_text, resolve_path
from sizing.config.refine import RefineConfig

BUILT_IN_TURBINES = ("patent-1mw", "tokai-1kw")


def _name_or_path(value: str, info: ValidationInfo) -> str:
    name = value.strip().lower()
    return name if name in BUILT_IN_TURBINES else resolve_path(value, info)


TurbineName = Annotated[
    str, BeforeValidator(path_as_text), AfterValidator(_name_or_path), AS_PLAIN_TEXT
]
Gain = Annotated[float, Field(ge=0.1, le=10)]
AirDensity = Annotated[float, Field(ge=0.5, le=2)]
TimeConstant = Annotated[float, Field(ge=0.01, le=86400)]

_SHEAR_KEYS = ("height_m", "hub_height_m", "shear_exponent")
_CURVE_KEYS = ("turbine", "curve_unit", "lookup", "restart_ms", "air_density_kg_m3")
_RESPONSE_KEYS = ("model", "gain", "time_constant_s", "energy_gain")
_FIXED_KEYS = ("tilt_deg", "azimuth_deg")
_TRACKER_KEYS = ("gcr", "max_angle_deg")
_KEYS_OF = {
    "wind": (*_CURVE_KEYS, *_SHEAR_KEYS, *_RESPONSE_KEYS, "count", "spacing_m"),
    "power": ("scale",),
    "solar": (*_FIXED_KEYS, "tracker", *_TRACKER_KEYS, "dc_ac_ratio", "area_km2", "cloud_speed_ms"),
    "site": (*_CURVE_KEYS, "shear_exponent"),
}


class PlantConfig(Table):
    """The plant whose output is smoothed. A key that does not belong to its kind is an error."""

    kind: Literal["wind", "power", "solar", "site"] = "wind"
    """What the record holds: wind speed, the plant's own power, irradiance, or a site's mast."""
    rated_kw: Positive | None = None
    """The whole plant's AC rating. Power and solar need it; turbines default to their peak."""

    turbine: TurbineName | None = None
    """Wind, site: "patent-1mw", "tokai-1kw", a power-curve file, or a fitted turbine.toml."""
    curve_unit: str | None = None
    """Wind, site: W, kW or MW, if the power-curve file does not say."""
    lookup: Literal["interpolate", "round", "truncate"] = "interpolate"
    """Wind, site: read the curve at the speed itself, or at the nearest or next lower whole m/s."""
    restart_ms: Positive | None = None
    """Wind, site: after a cut-out, the turbine stays off until the wind has fallen to this."""
    air_density_kg_m3: AirDensity | None = None
    """Wind, site: the air at the hub. Without it the curve is used as it is."""
    count: Annotated[int, Field(ge=1, le=1_000_000)] = 1
    """Wind: the number of turbines. Without `spacing_m` they all move as one."""
    spacing_m: Annotated[Positive, Field(le=100_000)] | None = None
    """Wind: the distance between neighbouring turbines, on a near-square grid. With it, the
    output is smoothed across the farm."""
    height_m: Positive | None = None
    """Wind: the anemometer's height. Without the three shear keys, the speed is the hub's."""
    hub_height_m: Positive | None = None
    """Wind: the hub's height."""
    shear_exponent: Annotated[float, Field(ge=-1, le=1)] | None = None
    """Wind, site: the power law's exponent, from 0.1 over calm sea to 0.5 in a city centre."""
    model: Literal["static", "dynamic"] | None = None
    """Wind: whether output follows the wind at once or lags. Dynamic if there is a lag to use."""
    gain: Gain | None = None
    """Wind: K, effective over measured wind. Defaults to the turbine's own, or 1."""
    time_constant_s: TimeConstant | None = None
    """Wind: T, the lag of the dynamic model. Defaults to the turbine's own."""
    energy_gain: Gain | None = None
    """Wind: a factor on the curve's power, up to the rating. Defaults to the turbine's, or 1."""

    scale: Positive | None = None
    """Power: a factor on the record, its forecast and its schedule. `rated_kw` is the rating
    after it."""

    tilt_deg: Annotated[float, Field(ge=0, le=90)] | None = None
    """Solar: the panels' angle from horizontal. Defaults to the latitude, up to 35. With 0 the
    irradiance is taken as it is, which suits a sensor in the panels' plane, and needs no
    location."""
    azimuth_deg: Annotated[float, Field(ge=0, le=360)] | None = None
    """Solar: where the panels face, clockwise from north. Defaults to facing the equator."""
    tracker: bool | None = None
    """Solar: if true, the panels turn about a level north-south axis, with backtracking. It takes
    the place of `tilt_deg` and `azimuth_deg`."""
    gcr: Annotated[float, Field(ge=0.05, le=1)] | None = None
    """Solar: a tracker's ground coverage ratio, a row's width over the distance between rows.
    Defaults to 0.35."""
    max_angle_deg: Annotated[float, Field(gt=0, le=90)] | None = None
    """Solar: how far a tracker turns from level, each way. Defaults to 55."""
    dc_ac_ratio: Annotated[float, Field(gt=0, le=10)] | None = None
    """Solar: the panels' DC rating over `rated_kw`. Defaults to 1.2."""
    area_km2: Positive | None = None
    """Solar: the ground that the plant covers, which smooths what a point sensor sees. Without
    it nothing is smoothed."""
    cloud_speed_ms: Positive | None = None
    """Solar: how fast cloud shadows cross the plant, for `area_km2`. Defaults to 20."""

    @model_validator(mode="after")
    def _keys_suit_the_kind(self) -> Self:
        for key in self.given(sorted(self.model_fields_set & self._foreign_keys())):
            homes = " or ".join(f'"{kind}"' for kind, keys in _KEYS_OF.items() if key in keys)
            raise ValueError(
                f'{key} is for kind = {homes}, not "{self.kind}". Remove it, or change the kind'
            )
        if self.kind in ("power", "solar") and self.rated_kw is None:
            raise ValueError(f'kind = "{self.kind}" needs rated_kw, the plant\'s AC rating in kW')
        return self

    @model_validator(mode="after")
    def _shear_is_whole(self) -> Self:
        given = self.given(_SHEAR_KEYS)
        at_the_hub = self.height_m is not None and self.height_m == self.hub_height_m
        if self.kind == "wind" and 0 < len(given) < len(_SHEAR_KEYS) and not at_the_hub:
            absent = " and ".join(key for key in _SHEAR_KEYS if key not in given)
            raise ValueError(
                f"raising the wind to the hub also needs {absent}. If it was measured at the "
                f"hub, remove {' and '.join(given)}"
            )
        return self

    @model_validator(mode="after")
    def _fixed_or_tracking(self) -> Self:
        if self.tracker and (given := self.given(_FIXED_KEYS)):
            raise ValueError(
                "a tracker turns the panels about a level north-south axis, so they have no fixed "
                f"angle. Remove {' and '.join(given)}, or remove tracker"
            )
        if not self.tracker and (given := self.given(_TRACKER_KEYS)):
            raise ValueError(
                f"only a tracker takes {' and '.join(given)}. Set tracker = true, or remove "
                f"{'it' if len(given) == 1 else 'them'}"
            )
        return self

    @model_serializer(mode="wrap")
    def _without_foreign_defaults(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        foreign = self._foreign_keys()
        return {key: value for key, value in dump(self).items() if key not in foreign}

    def _foreign_keys(self) -> set[str]:
        return set(PlantConfig.model_fields) - {"kind", "rated_kw", *_KEYS_OF[self.kind]}


class LocationConfig(Table):
    """Where the plant stands."""

    latitude: Annotated[float, Field(ge=-90, le=90)]
    """Degrees north; south is negative."""
    longitude: Annotated[float, Field(ge=-180, le=180)]
    """Degrees east; west is negative."""
    altitude_m: Annotated[float, Field(ge=-500, le=9000)] = 0.0
    """Height above sea level."""


class SourceConfig(Table):
    """One part of a hybrid plant. [[sources]] takes the place of [data] and [plant]."""

    data: DataConfig
    """Its record, with the keys of [data]."""
    plant: PlantConfig
    """Its plant, with the keys of [plant]."""
    refine: RefineConfig | None = None
    """Keys of [refine] for this source alone, such as its sample. They overrule that table's."""
