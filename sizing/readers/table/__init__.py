"""Text to a table: its dialect, its headings and its numbers."""
