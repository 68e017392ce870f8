"""[plant], [location] and [[sources]]: how a record becomes power."""

from typing import Literal

from sizing.config.data import DataConfig
from sizing.config.fields import Positive, Table


class PlantConfig(Table):
    """The plant whose output is smoothed."""

    kind: Literal["wind", "power", "solar", "site"]
    """What the record holds."""
    rated_kw: Positive | None = None
    """The plant's rating."""
    turbine: str | None = None
    """A built-in turbine or a power-curve file."""


class LocationConfig(Table):
    """Where the plant stands."""

    latitude: float
    """Degrees north."""
    longitude: float
    """Degrees east."""


class SourceConfig(Table):
    """One part of a hybrid plant."""

    data: DataConfig
    """Its record, with the keys of [data]."""
    plant: PlantConfig
    """Its plant, with the keys of [plant]."""
