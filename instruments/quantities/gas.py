"""Channels, settings and fittings of gas generation and analysis."""

from instruments.quantities.kinds import Fitting, Quantity

QUANTITIES: dict[str, Quantity] = {}
FITTINGS: dict[str, Fitting] = {}
