"""A plant that is the sum of several sources.

They are summed on the grid of the coarsest one, over the time that all of them cover. Going the
other way would invent the coarse source's course between its samples, and judge limits on it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sim.regrid import Intervals
from sizing.errors import InputError
from sizing.language.phrases import spell_duration
from sizing.language.times import duration
from sizing.plant.series import PlantSeries, Refined, from_record, joint_hash, joint_reach_kw
from sizing.readers.record import Record

_NOTABLE_LOSS = 0.05


def hybrid_plant(sources: Sequence[PlantSeries]) -> PlantSeries:
    """The summed output and rating. It is missing wherever any source is."""
    plant = _summed(sources)
    # Steps that were averaged to their record's own again are not synthetic.
    made = {i: s.refined for i, s in enumerate(sources) if s.refined}
    made = {i: refined for i, refined in made.items() if refined.from_step_s > plant.step_s}
    if not made:
        return plant
    sides = zip(*(source.calmer_and_rougher or [source] * 2 for source in sources), strict=True)
    roughness, *others = {refined.roughness for refined in made.values()}
    refined = Refined(
        max(refined.from_step_s for refined in made.values()),
        np.nan if others else roughness,
        " ".join(f"sources.{i}, from {duration(r.from_step_s)}: {r.note}" for i, r in made.items()),
        " ".join(dict.fromkeys(refined.caveat for refined in made.values())).strip(),
        plant.beside(*map(_summed, sides)),
    )
    return replace(plant, refined=refined)


def _summed(sources: Sequence[PlantSeries]) -> PlantSeries:
    _check_clocks(sources)
    coarsest = max(sources, key=lambda source: source.step_s)
    time = _shared_time(sources, coarsest)
    parts = [_on_grid(source, time, coarsest.step_s) for source in sources]
    power_kw = np.sum([part.power_kw for part in parts], axis=0)
    if np.count_nonzero(~np.isnan(power_kw)) < 2:
        raise InputError(
            f"The sources never have data for the same two steps of "
            f"{spell_duration(coarsest.step_s)}. Look at their gaps with `sizing inspect`."
        )
    storms = [part.cut_out for part in parts if part.cut_out is not None]
    grid = Record(
        values=pd.DataFrame(index=time),
        step_s=coarsest.step_s,
        units={},
        utc=coarsest.utc,
        input_hash=joint_hash([source.input_hash for source in sources]),
        joins=tuple(sorted({row for part in parts for row in part.joins})),
        # UTC says least about where a plant stands.
        zone=min(
            filter(None, (s.zone for s in sources)), key=lambda z: str(z) == "UTC", default=None
        ),
        stated_zone=next(filter(None, (source.stated_zone for source in sources)), None),
    )
    return from_record(
        grid,
        power_kw,
        sum(source.rated_kw for source in sources),
        cut_out=np.any(storms, axis=0) if storms else None,
        reach_kw=joint_reach_kw(source.span_kw for source in sources),
        strays=any(source.strays for source in sources),
        solar=all(source.solar for source in sources),
        warnings=[
            f"sources.{position}: {warning}"
            for position, (source, part) in enumerate(zip(sources, parts, strict=True))
            for warning in (*source.warnings, *_changes(source, part))
        ],
    )


def _check_clocks(sources: Sequence[PlantSeries]) -> None:
    zoned = [source.utc for source in sources]
    if any(zoned) and not all(zoned):
        bare = zoned.index(False)
        raise InputError(
            f"The times of sources.{zoned.index(True)} have a zone and those of sources.{bare} "
            f"have none, so they cannot be lined up. Set sources.{bare}.data.timezone."
        )


def _shared_time(sources: Sequence[PlantSeries], coarsest: PlantSeries) -> pd.DatetimeIndex:
    start = max(source.time[0] for source in sources)
    end = min(source.time[-1] + _step(source.step_s) for source in sources)
    time = coarsest.time[(coarsest.time >= start) & (coarsest.time <= end - _step(coarsest.step_s))]
    if len(time) < 2:
        spans = "; ".join(f"sources.{i} covers {s.period_text}" for i, s in enumerate(sources))
        raise InputError(
            f"The sources share no period of two steps or more: {spans}. Give records of the "
            "same period."
        )
    return time


def _on_grid(source: PlantSeries, time: pd.DatetimeIndex, step_s: float) -> PlantSeries:
    edges = source.edges_of(time, step_s)
    intervals = Intervals(edges)
    joins: set[int] = set()
    for row in source.joins:
        # A join inside an interval parts that interval from both of its neighbours.
        joins |= {int(np.searchsorted(edges, row, "right")) - 1, int(np.searchsorted(edges, row))}
    return replace(
        source,
        power_kw=intervals.means(source.power_kw),
        time=time,
        step_s=step_s,
        joins=tuple(joins),
        cut_out=None if source.cut_out is None else intervals.hold(source.cut_out),
    )


def _changes(source: PlantSeries, part: PlantSeries) -> Iterator[str]:
    """What lining a source up did to it."""
    step = spell_duration(part.step_s)
    if source.step_s < part.step_s:
        yield (
            f"its {spell_duration(source.step_s)} samples were averaged to {step}, the coarsest "
            "source's step. Faster changes are not judged."
        )
    elif (part.time[0] - source.time[0]) % _step(part.step_s):
        yield f"its times fall between those of the {step} grid, so averaging softens its ramps."
    if len(part.time) * part.step_s < (1 - _NOTABLE_LOSS) * len(source.time) * source.step_s:
        yield (
            f"it covers {source.period_text}, but only {part.period_text} is shared by all sources."
        )
    if (share := part.missing.mean()) > source.missing.mean() + _NOTABLE_LOSS:
        yield f"its gaps touch {100 * share:.0f} % of the {step} steps, which are not judged."


def _step(step_s: float) -> pd.Timedelta:
    return pd.Timedelta(seconds=step_s)
