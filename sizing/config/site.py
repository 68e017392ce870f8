"""[site]: the mast, the flow field and the layout."""

from sizing.config.fields import Table


class SiteConfig(Table):
    """A wind farm's site, for `sizing site` and `plant.kind = "site"`."""

    direction_column: int | str
    """The column of wind direction, in the file that [data] names."""
