"""`airrig check SEQUENCE --connections`."""

from typing import NoReturn

import typer

from rig.cli import output
from rig.cli.attending import attended, driven, show_results
from rig.files.job import Job
from rig.reports.wording import run_document
from rig.running.connections import Connections, all_responded


def check_connections(job: Job, operator: str | None, as_json: bool, db: str | None) -> NoReturn:
    connections = Connections.of(job)
    output.warn(job.sequence.shortfalls)
    output.tell("\n".join(connections.announcement()))
    with attended(db, operator, create=True) as at:
        run, results = driven(
            at.runner, lambda: at.runner.start(connections.job), as_json, ok=False
        )
    ok = all_responded(run)
    if as_json:
        untried = [test.number for test in connections.untried]
        more = {"ok": ok, "untried_tests": untried, "shortfalls": job.sequence.shortfalls}
        output.print_json(run_document(run, results) | more)
    else:
        show_results(run, results)
        mend = "Not every connection was shown to work. Mend what is named above, and check again."
        output.say("Everything that was tried responded." if ok else mend)
    raise typer.Exit(0 if ok else output.NO_VERDICT)
