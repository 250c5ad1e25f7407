"""Users' YAML files: text, units, line numbers, and the bench file."""
