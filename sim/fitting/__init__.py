"""Fit a turbine's curve and lag to measured wind and power."""
