"""Which columns are read, what they hold, and in what unit."""
