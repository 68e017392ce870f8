"""The whole config."""

from typing import Any

from sizing.config.data import DataConfig
from sizing.config.fields import Table
from sizing.config.fit import FitConfig
from sizing.config.plant import LocationConfig, PlantConfig, SourceConfig
from sizing.config.site import SiteConfig


class Config(Table):
    """A checked, frozen config. Each command asks for the tables that it needs."""

    data: DataConfig | None = None
    plant: PlantConfig | None = None
    location: LocationConfig | None = None
    sources: tuple[SourceConfig, ...] = ()
    fit: FitConfig | None = None
    site: SiteConfig | None = None

    def as_dict(self) -> dict[str, Any]:
        """Plain values, defaults included, that `load_config` reads back to an equal config."""
        return self.model_dump(mode="json", exclude_none=True)
