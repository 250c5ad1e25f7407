"""What an evaluation of equivalence is to read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from pathlib import Path

from analysis.en16450.limits import DETECTION_LIMIT


@dataclass(frozen=True)
class Request:
    """A reference or a candidate is a heading, or FILE:HEADING. Unnamed, they are rm1, ams1, …"""

    files: Sequence[Path]
    references: Sequence[str] = ()
    candidates: Sequence[str] = ()
    #: Values of the site column to keep; without such a column, headings that name sites.
    sites: Sequence[str] = ()
    hints: Sequence[str] = ()
    #: Seconds after midnight at which the reference's filters are changed.
    day_start: int | None = None
    day_zone: tzinfo | None = None
    exclusions: Path | None = None
    detection_limit: float = DETECTION_LIMIT.value
    runs: Sequence[int] = ()
    db: str | None = None
    #: By site; the key "" stands for every site.
    site_types: Mapping[str, str] = field(default_factory=dict)
    wind_height: float = 10.0
    climate_file: Path | None = None
    #: The laboratory's own words for the report, by the keys of `rig.reports.field.about`.
    about: Mapping[str, str] = field(default_factory=dict)
