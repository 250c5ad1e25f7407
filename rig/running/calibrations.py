"""Puts the instruments' stored calibrations into force for a run."""

from procedures.engine.station import Station
from rig.files.job import Job
from rig.storage.database import Database
from rig.storage.runs import Run


def apply_calibrations(database: Database, run: Run, job: Job, station: Station) -> None:
    """Called when a run starts or resumes, once its instruments are identified."""
