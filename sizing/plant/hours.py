"""Which samples lie within a limit's hours. A sample lasts from its time to the next one's."""

import numpy as np

from sim.arrays import Flags
from sim.dispatch.signal import Counts, clean_steps
from sizing.config.hours import span_s
from sizing.config.plant import LocationConfig
from sizing.errors import InputError
from sizing.plant.clock import local_us
from sizing.plant.series import PlantSeries
from sizing.readers.time.dates import DAY_US

_CHUNK = 1 << 20


def open_steps(
    plant: PlantSeries, during: str | tuple[str, ...], location: LocationConfig | None
) -> dict[str, Counts]:
    """By span of hours: how many steps back from each sample lie in one unbroken stretch of it."""
    if isinstance(during, str):
        return {during: clean_steps(~_in_daylight(plant, plant.location or location))}
    clock_us, step_us, counts = local_us(plant), round(plant.step_s * 1e6), {}
    for hours in during:
        start_us, length_us = (10**6 * time_s for time_s in span_s(hours))
        day, into_us = np.divmod(clock_us - start_us, DAY_US)
        reopens = np.flatnonzero(np.diff(day)) + 1
        counts[hours] = clean_steps(into_us + step_us > length_us, reopens.tolist())
    return counts


def _in_daylight(plant: PlantSeries, location: LocationConfig | None) -> Flags:
    """Where the sun's centre is above the horizon at both ends of the step."""
    if plant.daylight is not None:
        return plant.daylight
    if location is None:
        raise InputError(
            '"daylight" needs [location] with latitude and longitude, to find the sun.'
        )
    if not (plant.utc or plant.solar):
        raise InputError(
            '"daylight" needs to know the zone of the record\'s times. Set data.timezone.'
        )
    from sizing.plant.solar_clock import find_sky, stated_sky  # pvlib is slow to import

    samples, first = len(plant.time), plant.time[0]
    if plant.solar:  # whose own light set its sun
        clock = first, plant.step_s, plant.utc
        sky = find_sky(plant.power_kw, plant.rated_kw, *clock, location, plant.off_centre_s)
    else:
        sky = stated_sky(first, plant.step_s, samples, location)
    edges = np.array_split(np.arange(samples + 1) - 0.5, samples // _CHUNK + 1)
    lit = np.concatenate([sky.sun(positions).up > 0 for positions in edges])
    return np.asarray(lit[:-1] & lit[1:])
