"""What every evaluation of a file delivers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from analysis.verdicts import Check, Verdict
from rig.reports.model import Report, Table


@dataclass(frozen=True)
class Outcome:
    """`document` is the JSON and `summary` what the terminal shows. `notes` say what was read.

    Without a `verdict` the evaluation has no criterion to fail. `checks` go to a type test.
    """

    document: Mapping[str, object]
    summary: Sequence[Table]
    report: Callable[[], Report]
    verdict: Verdict | None = None
    notes: Sequence[str] = ()
    checks: Sequence[Check] = ()
    #: Its report is for one party, who must not get the files or the document with it.
    is_extract: bool = False
    #: Parts of the details file that came with the command instead.
    written: Mapping[str, str] = field(default_factory=dict)
