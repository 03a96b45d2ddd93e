"""Spot prices, published rates and tariffs."""
