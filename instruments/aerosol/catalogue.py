"""The drivers for aerosol generation, sizing and weighing."""

from instruments.driver import Driver

DRIVERS: dict[str, type[Driver]] = {}
