"""A ramp limiter with charge recovery, as most vendors offer it. Copy it to write your own.

sizing run own-controller.toml --controller ramp_limiter.py
"""


def control(now, memory, ramp_pct_per_min=4.0, recovery_s=3600.0, target_soc=0.5):
    """The battery's power in kW, positive when discharging. The battery cuts what it cannot do."""
    # Ask for the plant's power, and a little more or less to bring the charge back to its target.
    spare_kwh = now.stored_kwh - target_soc * now.usable_kwh
    wish_kw = now.plant_kw + spare_kwh * 3600 / max(recovery_s, now.step_s)

    # Move towards that no faster than the ramp rate.
    ramp_kw = ramp_pct_per_min / 100 * now.rated_kw * now.step_s / 60
    grid_kw = min(max(wish_kw, now.last_grid_kw - ramp_kw), now.last_grid_kw + ramp_kw)
    return grid_kw - now.plant_kw
