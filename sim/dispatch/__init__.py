"""Charge, discharge and judge many designs at once.

One design is a serial recurrence, so the kernels put one design in each SIMD lane and keep time
in the outer loop. A controller fills a block of grid power, and each limit's judge consumes it.
Inside the kernels, energy is in kW x steps.
"""
