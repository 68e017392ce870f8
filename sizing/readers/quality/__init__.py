"""Values that are not what they seem: codes, totals, spikes and filled-in samples."""
