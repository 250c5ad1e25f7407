"""Capabilities and drivers for gas generation and analysis."""
