"""Simulate battery dispatch for many designs at once, and check each against the grid limits.

A design is one energy capacity and one inverter rating, with the controller's settings. Simulating
it is a serial recurrence, so the kernels put one design in each SIMD lane and keep time in the
outer loop. A controller fills a block of steps with grid power, and each limit's `judge` kernel
then scores that block. Inside the kernels, energy is in kW x steps.

`engine.py` is the way in, and `judges/base.py` defines window, score, budget and corridor.
"""
