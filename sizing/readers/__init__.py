"""Users' files in, regular time series out."""
