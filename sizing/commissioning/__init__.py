"""From a stored result to what a controls engineer needs: the code, its replay and its tests."""
