"""What a run's report says of gas comparisons and calibrations."""

from rig.reports.model import Section
from rig.running.stored import StoredRun


def sections(stored: StoredRun) -> list[Section]:
    """None if the run has no such test."""
    return []
