"""The type-testing report of EN 16450, Annex D."""
