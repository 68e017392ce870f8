"""Where the bytes come from: files, archives and the built-in examples."""
