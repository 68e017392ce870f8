"""Slow, obvious versions of the battery, the limits and what a controller is told."""

import itertools
import math
import statistics


def battery_step(battery, request, plant, stored_kwh, energy_kwh, power_kw, dt):
    """Battery power and the new stored energy."""
    flow = min(max(request, -power_kw), power_kw)
    if not battery.grid_charging:
        flow = max(flow, -max(plant, 0))
    flow = min(flow, battery.export_limit_kw - plant)
    if flow > 0:
        spare = stored_kwh - battery.soc_min * energy_kwh
        flow = min(flow, spare * battery.discharge_efficiency / dt)
        return flow, stored_kwh - flow * dt / battery.discharge_efficiency
    room = battery.soc_max * energy_kwh - stored_kwh
    flow = max(flow, -room / battery.charge_efficiency / dt)
    return flow, stored_kwh - flow * dt * battery.charge_efficiency


def seen(plant, delay_steps):
    """What the plant gave that long before each sample."""
    values = []
    for t in range(len(plant)):
        then = max(t - delay_steps, 0)
        before, after = plant[math.floor(then)], plant[math.ceil(then)]
        values.append(before + (after - before) * (then % 1))
    return values


def alignment(limit, t):
    """The step since which the clock has run on unchanged, and its phase."""
    return [(0, limit.phase), *(change for change in limit.clock_changes if change[0] <= t)][-1]


def in_hours(limit, first, last):
    """Whether these samples all lie in one stretch of the limit's hours."""
    if limit.steps_into_hours is None:
        return True
    return last < len(limit.steps_into_hours) and limit.steps_into_hours[last] >= last - first


def block_in_hours(limit, start, blocks):
    end = start + limit.steps - 1
    whole = limit.steps_into_hours is None or alignment(limit, start) == alignment(limit, end)
    return whole and in_hours(limit, end + 1 - blocks * limit.steps, end)


def applies(limit, t):
    """Whether the limit's hours let it bind the output at this step."""
    if limit.kind in ("block", "schedule"):
        start = t - (t + alignment(limit, t)[1]) % limit.steps
        same_clock = limit.steps_into_hours is None or alignment(limit, start) == alignment(
            limit, t
        )
        return same_clock and block_in_hours(limit, start, 2 if limit.kind == "block" else 1)
    return in_hours(limit, t - (1 if limit.kind == "range" else limit.steps), t)


def bound(limit, size):
    return size * (1 + 1e-9) if size else 1e-9 * limit.rated_kw


def expected(forecast, times, last_measured):
    """The forecast's mean at these times. It holds its last value, and gaps take the measured."""
    values = [forecast[min(t, len(forecast) - 1)] for t in times] if forecast else [math.nan]
    return statistics.mean(last_measured if math.isnan(value) else value for value in values)


def block_starts_at(limit, t):
    """Whether a block starts here, and the clock leaves it whole."""
    since, phase = alignment(limit, t)
    return (t + phase) % limit.steps == 0 and alignment(limit, t + limit.steps - 1)[0] == since


def declares_at(limit, t):
    """At the start of any block but the first, whole or not."""
    since, phase = alignment(limit, t)
    return t > 0 and (t == since or (t + phase) % limit.steps == 0)


def windows(limit, grid, missing, joins=(), schedule=None):
    """By its last sample, the value of every window that holds no missing sample and no join."""
    values, w = {}, limit.steps
    for t in range(len(grid)):
        first = t - {"block": 2 * w - 1, "schedule": w - 1}.get(limit.kind, w)
        if first < 0 or any(missing[first : t + 1]) or any(first < join <= t for join in joins):
            continue
        window = grid[first : t + 1]
        since, phase = alignment(limit, t)
        if limit.kind in ("block", "schedule") and ((t + phase + 1) % w or first < since):
            continue
        if not in_hours(limit, first, t) or (limit.kind == "schedule" and math.isnan(schedule[t])):
            continue
        change = window[-1] - window[0]
        if limit.kind == "block":
            change = (sum(window[w:]) - sum(window[:w])) / w
        elif limit.kind == "schedule":
            change = sum(window) / w - schedule[t]
        if limit.kind == "range":
            values[t] = max(window) - min(window)
        elif limit.kind == "sigma":
            values[t] = change
        else:
            values[t] = {"both": abs(change), "up": change, "down": -change}[limit.direction]
    return values


def window_values(limit, grid, missing, joins=()):
    return list(windows(limit, grid, missing, joins).values())


def verdict(limit, values):
    """The value, and whether it passes."""
    if limit.kind == "sigma":
        sigma = statistics.stdev(values)
        return sigma, sigma <= bound(limit, limit.limit_kw)
    over = sum(value > bound(limit, limit.limit_kw) for value in values)
    return max([0, *values]), over <= math.floor(limit.allowance * len(values) + 1e-9)


def passes_each_period(limit, by_end):
    edges = itertools.pairwise([0, *(limit.period_ends or [math.inf])])
    periods = ([value for t, value in by_end.items() if a <= t < b] for a, b in edges)
    return all(verdict(limit, values)[1] for values in periods)


def charge(limit, value, dt):
    hours = dt * (limit.steps if limit.kind in ("block", "schedule") else 1)
    total = 0
    for start, price in reversed(limit.charges):
        if value > start:
            total, value = total + (value - start) * hours / 1000 * price, start
    return total
