"""The channels, settings and fittings that each subject adds to the general ones."""
