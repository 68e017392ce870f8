"""`sizing site`: the wind and the energy of a layout."""

from sizing.studies.site.assess import site

__all__ = ["site"]
