"""`airrig evaluate equivalence`: from files and runs to a verdict."""
