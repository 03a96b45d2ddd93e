"""The seven steps from an application to its first billed half-hour (art. 26)."""
