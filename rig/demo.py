"""The demonstration: every starter rehearsed, and the example data evaluated."""

from collections.abc import Iterator
from pathlib import Path

from rig.evaluations.ilc import evaluate_ilc
from rig.files.job import Job
from rig.files.starters import EXAMPLES
from rig.reports.run_report import run_report
from rig.reports.write import write_report
from rig.running.runner import Runner
from rig.storage.runs import Run, Status

PROGRAMMES = ("en16450-lab",)


def rehearse_starters(runner: Runner, folder: Path) -> Iterator[tuple[Path, Run]]:
    """Each report with its run. `folder` holds the starter files."""
    for name in PROGRAMMES:
        run = runner.start(Job.read(folder / f"{name}.yaml", folder / "bench.yaml", simulate=True))
        report = folder / f"{name}.html"
        write_report(run_report(runner.database, run), report)
        yield report, run
        if run.status is Status.INTERRUPTED:
            return


def evaluate_examples(folder: Path) -> Iterator[Path]:
    report = folder / "jrc-ilc-2019.html"
    write_report(evaluate_ilc(EXAMPLES / "jrc-ilc-2019" / "results.csv", "G").report(), report)
    yield report
