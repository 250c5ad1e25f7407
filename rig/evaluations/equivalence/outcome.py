"""The evaluation as the command line and the console deliver it."""

from pathlib import Path

from analysis.equivalence.profiles import Settings
from rig.evaluations.equivalence.evaluation import assess_equivalence, write_days
from rig.evaluations.equivalence.request import Request
from rig.evaluations.outcome import Outcome
from rig.reports.field import about, equivalence, results


def evaluate_equivalence(
    request: Request, settings: Settings, daily: Path | None = None
) -> Outcome:
    """With `daily`, the daily values are also written there."""
    about.check_keys(request.about)
    found = assess_equivalence(request, settings)
    notes = [*found.gathered.notes, *found.assessment.remarks]
    if left_out := found.left_out:
        notes.append(f"{len(left_out)} values or periods are left out; the report lists each")
    if daily:
        write_days(found, daily)
        notes.append(f"wrote {daily}")
    return Outcome(
        found.document(),
        results.summary(found),
        lambda: equivalence.report(found),
        found.assessment.verdict,
        notes,
    )
