"""Recording what a release offers and what it stores, for tests/releases to hold later code to: `make release`."""
