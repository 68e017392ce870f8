"""The cheapest battery and inverter for one controller with fixed settings."""
