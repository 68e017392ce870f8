"""From written dates and times to one regular grid."""
