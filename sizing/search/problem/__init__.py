"""What is to be solved: the plant, the limits and the battery."""
