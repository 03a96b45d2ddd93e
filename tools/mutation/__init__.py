"""Mutation testing with mutmut: `make mutate`."""
