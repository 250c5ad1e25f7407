"""Equivalence of a particulate monitor with the reference method."""
