"""The HTML report, built from a stored dataset alone."""
