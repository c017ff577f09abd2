"""Simulate distance-vector routing."""

__version__ = "0.1.0"
