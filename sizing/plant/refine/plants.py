"""Each kind of plant on a refined record. A site's is in `plant/site/farm.py`."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from sizing.config.data import Column, DataConfig
from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.plant.refine.deviation import wind_of
from sizing.plant.refine.refining import Refining
from sizing.plant.refine.weather import Power, Sunlight
from sizing.plant.series import PlantSeries, Read
from sizing.plant.solar_input import place_of
from sizing.readers.load import record_from_pandas
from sizing.readers.record import Record


def refined_plant(
    record: Record,
    config: Config,
    read: Read,
    refining: Refining,
    build: Callable[..., PlantSeries],
) -> PlantSeries:
    """`read` gives the record's other columns, and `build` the plant for a record and its `sky`."""
    plant = config.plant
    assert plant is not None
    if plant.kind == "solar":
        light = Sunlight(place_of(record, config.location)[0])
        sky = light.sky(record, light.read(record)[0], refining.keys.step_s)
        return refining.plant(record, light, partial(build, sky=sky))
    if plant.kind == "power":
        assert plant.rated_kw is not None  # the config has checked it
        return refining.plant(record, Power.of(record, plant.rated_kw / (plant.scale or 1)), build)
    wind = wind_of(record, refining.keys, config.data or DataConfig(), read)
    return refining.plant(record, wind, build)


def with_std_apart(frame: pd.DataFrame, column: Column) -> tuple[pd.DataFrame, Read]:
    """The wind speed alone, and a reader that gives its standard deviation."""
    if column not in getattr(frame, "columns", ()):
        raise InputError(
            f"refine.std_column: the pandas data has no column {column!r}. Give a DataFrame with "
            "the speed and that column, or remove the key."
        )
    return frame.drop(columns=column), lambda data, _: record_from_pandas(frame[column], data, None)
