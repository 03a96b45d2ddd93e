"""Meter files, in the layouts that billing clerks bring."""
