"""The procedures of EN 16450's field tests and routine checks."""
