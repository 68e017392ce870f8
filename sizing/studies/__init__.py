"""One function per command. Each returns its result, and prints nothing."""
