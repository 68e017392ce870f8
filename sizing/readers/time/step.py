"""The step of a record, and where on the clock its grid lies."""

from dataclasses import replace

import numpy as np

from sim.arrays import Ints
from sizing.errors import InputError
from sizing.language.phrases import spell_duration
from sizing.readers.log import Log, spell_time
from sizing.readers.time.dates import HOUR_US, SECOND_US
from sizing.readers.time.rows import Rows

JITTER = 0.25
"""How far from the grid a stamp may be, as a share of the step."""
_ROUND_STEPS_US = SECOND_US * np.array(
    [1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240, 300, 360, 600, 900, 1200, 1800, 3600]
)
_STEADY_RUN = 12


def spell_step(step_us: int | np.integer) -> str:
    return spell_duration(int(step_us) / SECOND_US)


def find_step(time_us: Ints) -> int:
    """The usual distance between sorted, distinct times, seen through gaps and jitter."""
    steps = np.diff(time_us)
    steps = steps[:: len(steps) // 100_000 + 1]
    usual, count = _mode(steps)
    # A clock that drifts and is pulled back repeats a step that is not quite whole seconds.
    is_whole = usual % SECOND_US == 0 or usual < 0.7 * SECOND_US
    if is_whole and count > 0.8 * len(steps):
        return usual
    for step_us in (usual, int(steps.min())) if is_whole else ():
        if np.mean(steps % step_us == 0) > 0.9 and np.mean(steps == step_us) > 0.2:
            return step_us
    close = np.abs(steps[:, None] / _ROUND_STEPS_US - 1) <= 2 * JITTER
    typical = steps[close[:, close.sum(axis=0).argmax()]]
    if len(typical) < 0.3 * len(steps):
        return usual
    typical = steps[np.abs(steps / np.median(typical) - 1) <= 2 * JITTER]
    # Jitter cancels in the mean, since each late stamp shortens the next step.
    mean = typical.mean() if len(typical) else usual
    nearest = int(_ROUND_STEPS_US[np.abs(_ROUND_STEPS_US / mean - 1).argmin()])
    return nearest if abs(nearest / mean - 1) < 0.1 else usual


def find_phase(time_us: Ints, step_us: int) -> int:
    """How long after a whole multiple of the step the grid's points come."""
    phases = time_us[:: len(time_us) // 100_000 + 1] % step_us
    usual, count = _mode(phases)
    is_near_whole = 0 < min(usual, step_us - usual) <= 0.02 * step_us
    if count == len(phases) or (count > 0.4 * len(phases) and not is_near_whole):
        return usual
    turn = np.angle(np.exp(2j * np.pi * phases / step_us).mean()) / (2 * np.pi)
    is_whole = np.minimum(phases, step_us - phases) <= JITTER * step_us
    grain_us = SECOND_US if step_us >= 10 * SECOND_US else SECOND_US // 10
    return 0 if is_whole.mean() > 0.9 else round(turn * step_us / grain_us) * grain_us % step_us


def check_step(step_us: int, source: str) -> None:
    if not SECOND_US <= step_us <= HOUR_US:
        remedy = (
            'Set data.step = "1s" to average them.'
            if step_us < SECOND_US
            else "If it has a time of day, list its date and time columns in data.time_column."
        )
        raise InputError(
            f"{source} has a row every {spell_step(step_us)}; the step must be from 1s to 1h. "
            + remedy
        )


def steady(rows: Rows, step_us: int, is_energy: bool, log: Log) -> Rows:
    """Refuse a record whose step changes, since each step sees different fluctuations.

    A short coarse stretch is let through, but not its energies, which are of a longer time.
    """
    steps = np.diff(rows.time_us)
    odd = np.flatnonzero(np.abs(steps - step_us) > 0.4 * step_us)
    if len(odd) < 3:
        return rows
    continues = (np.diff(odd) == 1) & (np.abs(np.diff(steps[odd])) <= 0.1 * steps[odd[1:]])
    starts = np.flatnonzero(np.append(True, ~continues))
    lengths = np.diff(starts, append=len(odd))
    row, length = odd[starts[lengths.argmax()]], lengths.max()
    if length < min(_STEADY_RUN, max(4, len(steps) / 3)):
        return rows
    other_us = find_step(rows.time_us[row : row + length + 1])
    first, last = (spell_time(rows.time_us[i], rows.utc) for i in (row, row + length))
    change = (
        f"{rows.where(row)}: the step changes. It is {spell_step(other_us)} from {first} to "
        f"{last}, and {spell_step(step_us)} elsewhere."
    )
    coarse = odd[np.repeat(lengths >= 4, lengths)]
    if other_us > step_us and steps[coarse].sum() < 0.05 * steps.sum():
        which = "That stretch is" if is_energy else "The samples between are"
        log.warn(f"{change} {which} treated as missing.")
        if not is_energy:
            return rows
        values = rows.values.copy()
        values[np.r_[coarse, coarse + 1]] = np.nan
        return replace(rows, values=values)
    longer = spell_step(max(step_us, other_us))
    remedy = f', or set data.step = "{longer}" to average all rows to that step'
    raise InputError(
        f"{change} Choose one part with data.start and data.end{'' if is_energy else remedy}."
    )


def _mode(values: Ints) -> tuple[int, int]:
    distinct, counts = np.unique(values, return_counts=True)
    return int(distinct[counts.argmax()]), int(counts.max())
