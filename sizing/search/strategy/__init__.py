"""Which controllers are searched, how hard, and on what part of the record."""
