"""The procedures of EN 13205-2."""
