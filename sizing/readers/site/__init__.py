"""Flow fields, layouts and exclusion areas."""
