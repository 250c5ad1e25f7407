"""Evaluations of users' files: from a table, through `analysis`, to JSON and a report."""
