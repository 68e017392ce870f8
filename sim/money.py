"""Present values. Yearly sums fall due at the end of each year."""

import math


def annuity(years: int, discount_rate: float) -> float:
    """The present value of 1 a year."""
    return (1 - (1 + discount_rate) ** -years) / discount_rate if discount_rate else float(years)


def replacements(life_years: float, years: int) -> int:
    """How often a battery wears out before the project ends."""
    return max(math.ceil(years / life_years - 1e-9) - 1, 0)


def replacement_factor(life_years: float, years: int, discount_rate: float) -> float:
    """The present value of paying 1 at each replacement."""
    count = replacements(life_years, years)
    if not discount_rate:
        return float(count)
    each = math.pow(1 + discount_rate, -life_years)
    return each * (1 - each**count) / (1 - each)
