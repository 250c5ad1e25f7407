"""What a run's report says of EN 16450's field tests."""

from rig.reports.model import Section
from rig.running.stored import StoredRun


def sections(stored: StoredRun) -> list[Section]:
    """None if the run has no such test."""
    return []
