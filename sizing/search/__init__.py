"""From plant power to the cheapest design that passes."""
