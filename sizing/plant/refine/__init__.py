"""Synthetic fine steps for a coarse record, made on the weather and before the plant."""
