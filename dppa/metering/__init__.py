"""Meters, their versioned readings, validation and estimates."""
