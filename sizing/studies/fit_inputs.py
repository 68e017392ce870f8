"""The measurements and the maker's curve that a turbine is fitted to."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sim.arrays import Flags, Floats
from sim.fitting.outages import peak_kw
from sim.fitting.samples import Samples, block_length_s, held_out
from sizing.config.fields import seconds
from sizing.config.fit import FitConfig
from sizing.config.plant import PlantConfig
from sizing.config.schema import Config
from sizing.errors import InputError
from sizing.language.phrases import spell_duration
from sizing.plant.turbines import Turbine, load_turbine
from sizing.plant.wind import hub_wind_ms
from sizing.readers.columns.units import convert, quantity_in_name
from sizing.readers.load import read_record, record_from_pandas
from sizing.readers.record import Record

_HIGHEST_PEAK = 1.5  # of the maker's rating
_LOWEST_PEAK = 0.01


@dataclass(frozen=True, eq=False)
class FitInputs:
    record: Record
    plant: PlantConfig
    fit: FitConfig
    maker: Turbine | None
    """The maker's curve alone, without any gain or lag."""
    samples: Samples
    """Of one turbine, with the fitted blocks in use."""
    held_out: Flags
    block_s: float


def fit_inputs(config: Config, data: pd.DataFrame | None) -> FitInputs:
    plant = config.plant or PlantConfig()
    if plant.kind != "wind" or config.sources:
        raise InputError(
            'fit-turbine fits one wind plant. Use [data] and plant.kind = "wind", and name the '
            "measured power in fit.power_column."
        )
    if config.fit is None and data is None:
        raise InputError("fit-turbine needs [fit] with power_column, the column of measured power.")
    fit = config.fit or FitConfig(power_column=2)
    if fit.method == "paper" and plant.turbine is None:
        raise InputError(
            'fit.method = "paper" inverts the maker\'s curve. Name it in plant.turbine, or '
            "remove fit.method."
        )
    record = _read(config, fit) if data is None else _from_frame(config, fit, data)
    wind_ms = hub_wind_ms(record, plant)
    power_kw = convert(record, 1, "power", fit.power_unit) / plant.count
    known = ~np.isnan(wind_ms) & ~np.isnan(power_kw)
    maker = _maker(plant, power_kw[known])
    # Blocks start with the data, so that empty rows before it change nothing.
    first, stop = int(known.argmax()), len(known) - int(known[::-1].argmax())
    block_s = _block_s(fit, (stop - first) * record.step_s, record.step_s)
    held = np.roll(held_out(len(known), record.step_s, block_s), first)
    samples = Samples(wind_ms, power_kw, record.step_s, known & ~held)
    return FitInputs(record, plant, fit, maker, samples, held, block_s)


def _read(config: Config, fit: FitConfig) -> Record:
    if config.data is None or len(config.data.columns) != 1:
        raise InputError(
            "fit-turbine needs [data] with a file of wind and power, and one data.column that "
            "names the wind speed."
        )
    if config.data.columns[0] == fit.power_column:
        raise InputError(
            "data.column and fit.power_column are the same. Name the wind speed in data.column."
        )
    return read_record(config.data, [*config.data.columns, fit.power_column])


def _from_frame(config: Config, fit: FitConfig, data: pd.DataFrame) -> Record:
    named = [*(config.data.columns if config.data else ()), fit.power_column]
    if isinstance(data, pd.DataFrame) and len(set(named)) == 2 and set(named) <= set(data.columns):
        data = data[named]
    if not isinstance(data, pd.DataFrame) or data.shape[1] != 2:
        raise InputError(
            "fit_turbine takes a DataFrame indexed by time, with two columns: wind in m/s, then "
            "power in kW. Of more columns, name the two in data.column and fit.power_column."
        )
    hints = [quantity_in_name(str(name)) for name in data.columns]
    if fit.power_column == data.columns[0] or hints == ["power", "speed"]:
        data = data.iloc[:, ::-1]
    record = record_from_pandas(data, config.data, None)
    return replace(record, units=dict(zip(record.values.columns, ("m/s", "kW"), strict=True)))


def _maker(plant: PlantConfig, power_kw: Floats) -> Turbine | None:
    if plant.turbine is None:
        return None
    turbine = load_turbine(plant.turbine, plant)
    measured_kw = peak_kw(power_kw) if len(power_kw) else 0.0
    if measured_kw > 0 and not _LOWEST_PEAK <= measured_kw / turbine.rated_kw <= _HIGHEST_PEAK:
        raise InputError(
            f"The measured power reaches {measured_kw:,.4g} kW a turbine, but the curve's rating "
            f"is {turbine.rated_kw:,g} kW. Check fit.power_unit, plant.count and plant.turbine."
        )
    return replace(turbine, gain=1.0, time_constant_s=None, energy_gain=1.0, lookup="interpolate")


def _block_s(fit: FitConfig, record_s: float, step_s: float) -> float:
    if fit.block is None:
        return block_length_s(record_s)
    block_s = seconds(fit.block)
    if not step_s <= block_s < record_s:
        raise InputError(
            f"fit.block is {fit.block}, which holds nothing out of {spell_duration(record_s)} of "
            f"data at {spell_duration(step_s)}. Give a length between the two, or remove it."
        )
    return block_s
