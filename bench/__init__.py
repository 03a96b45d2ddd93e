"""The benchmark: `make bench`. It measures, and is never a test."""
