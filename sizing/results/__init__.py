"""A result dataset as files: its summary, its tables and the netCDF itself."""
