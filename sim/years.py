"""How long a day and a year are. Each year is a convention that a stored figure follows."""

DAY_S = 86_400
CALENDAR_YEAR_H = 8766
"""With its share of leap days: for ageing and money, which run over decades."""
YIELD_YEAR_H = 8760
"""365 days: for energy yields and typical-year files, as wind and solar tools state them."""
