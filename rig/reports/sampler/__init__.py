"""Reports on EN 13205-2."""
