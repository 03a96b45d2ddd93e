"""Numbered versions of stored data. Nothing is overwritten, so any earlier state can be read again."""
