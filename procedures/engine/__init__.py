"""Carries out steps: the schedule, the log, interlocks, gaps and resuming."""
