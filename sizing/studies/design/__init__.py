"""The parts of a design's dataset, shared by `run` and `simulate`."""
