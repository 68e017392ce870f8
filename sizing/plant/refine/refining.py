"""One plant on synthetic steps, beside the same plant on calmer and on rougher ones."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sim.arrays import Floats
from sim.refine import Refiner
from sim.years import DAY_S
from sizing.config.data import DataConfig
from sizing.config.refine import RefineConfig
from sizing.errors import InputError
from sizing.language.phrases import spell_duration
from sizing.plant.refine.sample import Fitted, fit_roughness
from sizing.plant.refine.steps import fine_times
from sizing.plant.refine.weather import Doubt, Weather
from sizing.plant.second_series import is_about_coverage, retold
from sizing.plant.series import PlantSeries, Read, Refined, joint_hash
from sizing.readers.load import record_from_pandas
from sizing.readers.record import Record

_DAYS_TO_SEE_CLEAR_SKY = 14


@dataclass(frozen=True)
class Refining:
    """What was asked for, and where to find the series that go with it."""

    keys: RefineConfig
    read: Read
    sample: pd.Series | None = None
    """It stands in for the file of `refine.sample`."""
    stream: int = 0
    """Sets a source's random draws apart from those of other records."""
    in_hybrid: bool = False
    """A source that is fine enough already is then left as it is."""

    def applies_to(self, record: Record) -> bool:
        step_s, own = self.keys.step_s, spell_duration(record.step_s)
        if record.step_s == step_s or (self.in_hybrid and record.step_s < step_s):
            return False
        if record.step_s < step_s:
            raise InputError(
                f"refine.step: the record's steps of {own} are finer than {self.keys.step} "
                "already. Remove [refine]; to average the record, set data.step."
            )
        if record.step_s % step_s:
            fits = [
                n for n in range(1, 60) if record.step_s > 60 * n and not record.step_s % (60 * n)
            ]
            choices = ", ".join(f"{minutes}min" for minutes in fits)
            remedy = (
                f"Use one of: {choices}" if fits else "Average it to whole minutes in data.step"
            )
            raise InputError(
                f"refine.step: {self.keys.step} does not divide the record's step of {own}. "
                f"{remedy}."
            )
        return True

    def plant(
        self, record: Record, weather: Weather, build: Callable[[Record], PlantSeries]
    ) -> PlantSeries:
        """`build` makes the plant from a fine record."""
        keys, parts = self.keys, round(record.step_s / self.keys.step_s)
        time = fine_times(record.values.index, parts, keys.step_s, "refine.step")
        means, warnings = weather.read(record)
        if np.count_nonzero(~np.isnan(means)) < 2:
            raise InputError(
                "The record has fewer than two values to refine. Check data.column, data.start and "
                "data.end with `sizing inspect`."
            )
        fitted, hashes = self._fitted(record, means, weather)
        refiner = weather.refiner(record, means, parts, (keys.seed, self.stream, 0))
        blank = replace(
            record,
            step_s=keys.step_s,
            units={record.values.columns[0]: weather.unit},
            joins=tuple(parts * row for row in record.joins),
            warnings=(
                *record.warnings,
                *warnings,
                *weather.warnings,
                *_doubts(record, weather, fitted.roughness),
            ),
        )

        def at(roughness: float) -> PlantSeries:
            values = {record.values.columns[0]: _steps(refiner, means, roughness)}
            return build(replace(blank, values=pd.DataFrame(values, time, copy=False)))

        doubt = weather.doubt(record.step_s, keys.step_s)
        doubt = weather.doubt_with_sample if hashes and not fitted.is_suspect else doubt
        plant, ends = at(fitted.roughness), _ends(fitted, doubt, weather)
        note = f"{self._note(fitted.roughness, ends, bool(hashes))} {weather.note}".rstrip()
        others_kw = plant.beside(*map(at, ends))
        refined = Refined(record.step_s, fitted.roughness, note, doubt.caveat, others_kw)
        return replace(
            plant,
            refined=refined,
            input_hash=joint_hash([plant.input_hash, *hashes]),
            warnings=(*plant.warnings, *fitted.warnings),
        )

    def _fitted(self, record: Record, means: Floats, weather: Weather) -> tuple[Fitted, list[str]]:
        """The roughness, and the hash of any sample that set it."""
        keys = self.keys
        if keys.sample is None and self.sample is None:
            if weather.needs_sample:
                raise InputError(
                    "Measured power can be refined only with refine.sample, some weeks of the "
                    f"plant's power at {keys.step}, since nothing else says how smooth it is. Give "
                    "one, refine its wind or irradiance instead, or remove [refine] and set "
                    "search.guarantee = true."
                )
            return Fitted(
                1.0 if keys.roughness is None else keys.roughness, keys.roughness == 0, []
            ), []
        try:
            sample, seed = self._read_sample(weather), (keys.seed, self.stream)
            fitted = fit_roughness(sample, weather, means, record.step_s, keys.step_s, seed)
        except InputError as error:
            raise InputError(retold(str(error), "refine.sample")) from None
        own = (text for text in sample.warnings if not is_about_coverage(text))
        warnings = [retold(text, "refine.sample") for text in (*own, *fitted.warnings)]
        return replace(fitted, warnings=warnings), [sample.input_hash]

    def _read_sample(self, weather: Weather) -> Record:
        table = self.keys.sample or DataConfig()
        if self.sample is not None:
            sample = record_from_pandas(self.sample, table, table.unit or weather.unit)
        elif table.file or table.example:
            sample = self.read(table)
        else:
            raise InputError("it has no file to read. Give data.file.")
        if sample.values.shape[1] > 1:
            raise InputError("it takes one column. Name it in data.column.")
        return sample

    def _note(self, roughness: float, ends: tuple[float, float], sampled: bool) -> str:
        basis = "from the sample" if sampled else "as given"
        if not sampled and self.keys.roughness is None:
            basis = "as at a usual site"
        text = f"The roughness, a factor on the added changes, is {roughness:g}, {basis}."
        return f"{text} It may really be {ends[0]:.2g} to {ends[1]:.2g}."


def _ends(fitted: Fitted, doubt: Doubt, weather: Weather) -> tuple[float, float]:
    """A roughness that cannot be trusted leaves the range at least as wide as it is without one."""
    centres = [fitted.roughness, *[1.0] * (fitted.is_suspect and not weather.needs_sample)]
    return min(centres) * doubt.calmer, max(centres) * doubt.rougher


def _steps(refiner: Refiner, means: Floats, roughness: float) -> Floats:
    """With the record's gaps, and any draw or sensor's offset below zero."""
    return np.asarray(refiner(roughness) + np.minimum(means, 0)[:, None]).ravel()


def _doubts(record: Record, weather: Weather, roughness: float) -> list[str]:
    if not roughness:
        return [
            "refine.roughness = 0 adds no fast changes, so the answer's battery is understated. "
            "The cautious design is that for a usual site."
        ]
    days = len(record.values) * record.step_s / DAY_S
    if weather.learns_clear_sky and days < _DAYS_TO_SEE_CLEAR_SKY:
        return [
            f"A record of under {_DAYS_TO_SEE_CLEAR_SKY} days may hold no clear sky, so cloud may "
            "have been taken for sun and the ramps understated. Use a longer one."
        ]
    return []
