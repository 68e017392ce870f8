"""Put a site's result together."""

from collections.abc import Iterator

import pandas as pd
import xarray as xr

from sim.years import YIELD_YEAR_H
from sizing.config.load import ConfigSource
from sizing.config.plant import PlantConfig
from sizing.config.schema import Config
from sizing.plant.series import joint_hash
from sizing.plant.site.farm import Farm
from sizing.plant.site.inputs import load_site
from sizing.progress import Progress, silent, warn_early
from sizing.readers.load import read_record
from sizing.studies.provenance import config_as_used, config_origin, coverage, stamp
from sizing.studies.site import errors, layouts, maps, places, plans, yields
from sizing.studies.site.choices import Choices
from sizing.studies.site.exclusions import load_exclusions

_WHOLE_YEARS_WITHIN = 0.1


def site(
    config: ConfigSource, data: pd.DataFrame | None = None, *, progress: Progress = silent
) -> xr.Dataset:
    """Each turbine's wind and energy, from one mast, a flow field and a layout.

    `data` stands in for the file of [data]: a DataFrame indexed by time, with the speed in m/s
    in its first column or in `data.column`, and the direction in `site.direction_column`.
    """
    checked = config_as_used(config, data)
    inputs = load_site(checked, data, read_record)
    record = inputs.mast.record
    warn_early(record.warnings)
    exclusions = load_exclusions(inputs.config)
    grid = maps.map_grid(inputs)
    choices = Choices(inputs, checked.plant or PlantConfig(kind="site"))
    types = choices.types()
    fine = plans.plan_grid(inputs, len(types))
    groups = [places.point_spots(inputs.config), places.profile_spots(inputs), grid.spots]
    survey = inputs.survey(inputs.layouts, [*groups, fine.spots], progress)
    points, profiles, mapped, planned = survey.groups
    farm, *others = (
        Farm(inputs, *pair) for pair in zip(inputs.layouts, survey.layouts, strict=True)
    )
    warn_early([*survey.warnings, *farm.warnings()])
    series = yields.run_farm(farm, progress)
    assessed = [
        layouts.assess_layout(farm, exclusions, (series.mean_kw, series.free_kw)),
        *(layouts.assess_layout(other, exclusions) for other in others),
    ]
    compared = errors.error_variables(farm, series)
    result = xr.Dataset(
        layouts.turbine_variables(assessed[0])
        | yields.yield_variables(farm, series)
        | places.place_variables(farm, series, points, profiles)
        | maps.map_variables(farm, grid, mapped, exclusions)
        | exclusions.outlines(grid.x_m, grid.y_m)
        | layouts.layout_variables(assessed)
        | choices.variables(types)
        | plans.plan_variables(inputs, fine, planned, types, exclusions)
        | compared,
        coords={"time": ("time", inputs.mast.time.to_numpy(), {"long_name": "Time"})},
        attrs=coverage(inputs.mast.time, ~farm.known, record.step_s, record.utc)
        | {"config_origin": config_origin(checked)},
    )
    warnings = [
        *record.warnings,
        *survey.warnings,
        *farm.warnings(),
        *(text for other in others for p in other.layout.turbines for text in p.turbine.warnings),
        *(text for one in assessed for text in layouts.doubts_about(one)),
        *errors.doubts_about_errors(compared),
        *exclusions.doubts(grid.x_m, grid.y_m),
        *_doubts(result, checked),
    ]
    input_hash = joint_hash([record.input_hash, *inputs.hashes, *exclusions.hashes])
    return stamp(_cropped(result), "site", checked, input_hash, warnings)


def _doubts(result: xr.Dataset, config: Config) -> Iterator[str]:
    if config.plant and config.plant.kind != "site":
        yield (
            f'plant.kind is "{config.plant.kind}", so `sizing run` would not size this layout. '
            'Set it to "site".'
        )
    years = float(result["hours"]) / YIELD_YEAR_H
    if abs(years / max(round(years), 1) - 1) > _WHOLE_YEARS_WITHIN:
        yield (
            f"The annual energy is scaled from {365 * years:.3g} days of data, which do not weigh "
            "the seasons equally. Use whole years where you can."
        )
    blank = result["map_speed_ms"].isnull().all(("map_y", "map_x")).to_numpy()
    for height_m in result["map_height"].to_numpy()[blank]:
        yield f"The map at {height_m:g} m is blank: the flow field does not reach that height."


def _cropped(result: xr.Dataset) -> xr.Dataset:
    """Grids that face the wind overlap only in the middle, so the maps lose their blank rim."""
    filled = result["map_speed_ms"].notnull().any("map_height").to_numpy()
    if not filled.any():
        return result
    rows, columns = maps.around_filled(filled)
    return result.isel(map_y=rows, map_x=columns)
