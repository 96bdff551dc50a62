"""One page: its strikes, lines and tables."""
