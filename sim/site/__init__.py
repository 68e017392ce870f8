"""Wind over a site. x is east, y is north, and a direction is where the wind comes from."""
