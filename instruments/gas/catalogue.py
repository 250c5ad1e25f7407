"""The drivers for gas generation and analysis."""

from instruments.driver import Driver

DRIVERS: dict[str, type[Driver]] = {}
