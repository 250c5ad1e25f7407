"""Drivers without code: the bench file describes the instrument."""
