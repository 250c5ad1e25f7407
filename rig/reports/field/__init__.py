"""Reports on EN 16450's field tests."""
