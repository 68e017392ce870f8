"""From a config to its plant's output, whatever the kind."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from sizing.config.plant import LocationConfig, PlantConfig
from sizing.config.refine import RefineConfig
from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.plant.hybrid import hybrid_plant
from sizing.plant.power import power_plant
from sizing.plant.series import PlantSeries, Read
from sizing.plant.wind import wind_plant
from sizing.readers.load import read_record, record_from_pandas
from sizing.readers.record import Record
from sizing.readers.time.stated import assumed_zone

if TYPE_CHECKING:
    from sizing.plant.refine.refining import Refining
    from sizing.plant.solar_clock import Sky

SERIES_UNITS = {"wind": "m/s", "power": "kW", "solar": "W/m2"}
"""The unit of pandas data, by the kind of plant."""
_SITE_UNUSED = (
    '[site] was not used: with plant.kind = "wind", the plant is plant.turbine in the wind of '
    '[data]. Set plant.kind = "site" to size for the whole layout.'
)


def build_plant(
    config: Config,
    data: pd.Series | None = None,
    read: Read = read_record,
    sample: pd.Series | None = None,
) -> PlantSeries:
    """The plant's output, refined if the config says so.

    `data` and `sample` stand in for their tables' files, and `read` lets a caller cache files.
    """
    keys = config.refine or (None if sample is None else RefineConfig())
    if keys and sample is not None and (config.sources or keys.roughness is not None):
        raise InputError(
            "sample= sets the roughness of one record, so it cannot go with refine.roughness or "
            "[[sources]]. Leave it out, or remove those."
        )
    if config.sources:
        return _sum_of_sources(config, data, read)
    return _one_plant(config, data, read, _refining(keys, read, sample=sample))


def _refining(keys: RefineConfig | None, read: Read, **details: Any) -> "Refining | None":
    if keys is None:
        return None
    from sizing.plant.refine.refining import Refining  # its parts of scipy are slow to import

    return Refining(keys, read, **details)


def _one_plant(
    config: Config, data: pd.Series | None, read: Read, refining: "Refining | None"
) -> PlantSeries:
    plant = config.plant
    if plant is None:
        raise InputError(
            'The config has no [plant]. Add one with kind = "wind" and a turbine, or with '
            'kind = "power" or "solar" and rated_kw.'
        )
    if plant.kind == "site":
        from sizing.plant.site import site_plant

        return site_plant(config, data, read, refining)
    if refining:
        from sizing.plant.refine.plants import refined_plant, with_std_apart

        if data is not None and refining.keys.std_column is not None:
            data, read = with_std_apart(data, refining.keys.std_column)
    record = _record(config, data, read, SERIES_UNITS[plant.kind])
    if config.site is not None and plant.kind == "wind":
        record = replace(record, warnings=(*record.warnings, _SITE_UNUSED))
    build = partial(_plant_of, plant, config.location)
    if refining and refining.applies_to(record):
        return refined_plant(record, config, read, refining, build)
    return build(record)


def _plant_of(
    plant: PlantConfig, location: LocationConfig | None, record: Record, sky: "Sky | None" = None
) -> PlantSeries:
    if plant.kind == "solar":
        from sizing.plant.solar import solar_plant  # pvlib is slow to import

        return solar_plant(record, plant, location, sky)
    if plant.kind == "power":
        assert plant.rated_kw is not None  # the config has checked it
        return power_plant(record, plant.rated_kw, plant.scale or 1.0)
    return wind_plant(record, plant)


def _record(config: Config, data: pd.Series | None, read: Read, series_unit: str) -> Record:
    if data is not None:
        record = record_from_pandas(data, config.data, series_unit)
    elif config.data is not None:
        record = read(config.data)
    else:
        raise InputError(
            "The config has no [data]. Add one with a file and its column, or with an example."
        )
    if (count := record.values.shape[1]) > 1:
        raise InputError(
            f"The data has {count} columns, and a plant takes one. Name one in data.column; to "
            "add several up, give each its own [[sources]] table."
        )
    return record


def _sum_of_sources(config: Config, data: pd.Series | None, read: Read) -> PlantSeries:
    if data is not None:
        raise InputError("One Series cannot stand in for [[sources]]. Give each source its file.")
    if tables := config.given(("data", "plant")):
        raise InputError(
            f"The config has both [[sources]] and [{tables[0]}]. Move [{tables[0]}] into a source "
            f"of its own, as [sources.{tables[0]}], or remove it."
        )
    parts = [_source(config, position, read) for position in range(len(config.sources))]
    if stated := next(filter(None, (part.stated_zone for part in parts)), None):
        for position, source in enumerate(config.sources):
            if not (parts[position].utc or source.data.example):
                part = _source(config, position, read, str(stated))
                parts[position] = replace(
                    part, warnings=(assumed_zone("its record", stated), *part.warnings)
                )
    # A built-in record with no zone belongs to no place, so it takes the others' clock.
    zoned = any(part.utc for part in parts)
    return hybrid_plant(
        [
            replace(part, utc=zoned) if source.data.example else part
            for source, part in zip(config.sources, parts, strict=True)
        ]
    )


def _source(config: Config, position: int, read: Read, timezone: str | None = None) -> PlantSeries:
    source = config.sources[position]
    # [site] is unused only if no source is the site.
    has_site = any(other.plant.kind == "site" for other in config.sources)
    site = None if has_site and source.plant.kind != "site" else config.site
    data = source.data.model_copy(update={"timezone": timezone}) if timezone else source.data
    alone = {"data": data, "plant": source.plant, "site": site, "sources": ()}
    # Two arrays under one sensor see the same clouds.
    stream = [other.data for other in config.sources].index(source.data)
    refining = _refining(source.refine or config.refine, read, stream=stream, in_hybrid=True)
    try:
        return _one_plant(config.model_copy(update=alone), None, read, refining)
    except InputError as error:
        raise InputError(f"sources.{position}: {error}") from None
