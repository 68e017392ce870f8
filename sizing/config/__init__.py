"""The TOML config: one frozen model per table."""
