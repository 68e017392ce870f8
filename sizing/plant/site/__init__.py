"""From one mast, a flow field and a layout to each turbine's wind and power."""

from sizing.plant.site.farm import site_plant

__all__ = ["site_plant"]
