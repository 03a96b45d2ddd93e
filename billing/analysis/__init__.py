"""Explaining, checking and planning. Every figure here comes from the one engine."""
