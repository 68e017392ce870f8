"""Run a user's own control function, compiled where numba can, and else as Python.

The kernel in `sim/dispatch/controllers/own.py` keeps the battery, and calls out once a step. So it
is compiled and cached once for all functions, and only a small caller is compiled for each.
"""
