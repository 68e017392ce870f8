"""Synthetic fine steps within a coarse record's intervals, as one row per interval."""
