"""The patent's objective: what the battery and the inverter cost to buy."""

from sizing.search.objectives.base import Objective


class CapitalCost(Objective):
    @property
    def prices(self) -> tuple[float, float]:
        """Containers are ranked by what is installed, and any other battery by what remains."""
        battery, margin = self.problem.config.battery, self.problem.config.search.margin
        bought = 1 + margin if battery.container_kwh else 1
        return battery.cost_per_kwh * bought, battery.cost_per_kw
