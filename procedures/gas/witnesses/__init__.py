"""What the gas procedures take to be true of the line, and the readings that can show it."""
