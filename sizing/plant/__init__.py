"""From a record to the plant's power."""
