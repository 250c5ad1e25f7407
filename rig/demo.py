"""The demonstration: the bench programmes rehearsed, and the example data evaluated."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from analysis.equivalence.profiles import Settings
from rig.evaluations.equivalence.outcome import evaluate_equivalence
from rig.evaluations.equivalence.request import Request
from rig.evaluations.ilc import evaluate_ilc
from rig.files.job import Job
from rig.files.starters import EXAMPLES
from rig.reports.model import Report
from rig.reports.of_files import Imported, evaluation_report
from rig.reports.run_report import run_report
from rig.reports.write import write_report
from rig.running.runner import Runner
from rig.storage.runs import Run, Status

PROGRAMMES = ("en16450-lab", "ilc", "en13205")


def rehearse_starters(runner: Runner, folder: Path) -> Iterator[tuple[Run, list[Path]]]:
    """Each run with its reports. `folder` holds the starter files."""
    for name in PROGRAMMES:
        run = runner.start(Job.read(folder / f"{name}.yaml", folder / "bench.yaml", simulate=True))
        yield run, _written(run_report(runner.database, run), folder, name)
        if run.status is Status.INTERRUPTED:
            return


def evaluate_examples(folder: Path) -> Iterator[Path]:
    results = EXAMPLES / "jrc-ilc-2019" / "results.csv"
    campaign = EXAMPLES / "equivalence" / "synthetic-campaign.csv"
    comparison, credit = evaluate_ilc(results, "G"), results.with_name("CREDIT.txt")
    comparison = replace(comparison, notes=[*comparison.notes, credit.read_text(encoding="utf-8")])
    for name, file, outcome in (
        ("jrc-ilc-2019", results, comparison),
        ("equivalence", campaign, evaluate_equivalence(Request([campaign]), Settings("PM10"))),
    ):
        yield from _written(evaluation_report(outcome, [Imported.read(file)]), folder, name)


def _written(report: Report, folder: Path, name: str) -> list[Path]:
    """A workbook of every reading would take longer than all the rest."""
    paths = [folder / f"{name}.{suffix}" for suffix in ("html", "pdf")]
    for path in paths:
        write_report(report, path)
    return paths
