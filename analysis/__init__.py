"""Pure functions from tables to results and verdicts. No files, clock or instruments."""
