"""Pages for data."""
