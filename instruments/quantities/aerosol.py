"""Channels, settings and fittings of aerosol generation, sizing and weighing."""

from instruments.quantities.kinds import Fitting, Quantity

QUANTITIES: dict[str, Quantity] = {}
FITTINGS: dict[str, Fitting] = {}
