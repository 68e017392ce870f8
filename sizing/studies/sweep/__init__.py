"""`sizing sweep`: the cheapest design for every combination of the swept keys."""

from sizing.studies.sweep.study import sweep

__all__ = ["sweep"]
