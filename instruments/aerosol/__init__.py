"""Capabilities and drivers for aerosol generation, sizing and weighing."""
