"""The starter EN 16450 sequence, unchanged and at full length, on four benches.

Every check must end as it does on the starter bench.

    python benchmarks/other_benches.py [--scenario FILE] [BENCH ...]
"""

import argparse
import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from rig.files.starters import starters
from tests.support.equipment import whole_benches
from tests.support.rehearsal import rehearse


def main():
    benches = whole_benches()
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("benches", nargs="*", metavar="BENCH", help=", ".join(benches))
    parser.add_argument("--scenario", type=Path)
    arguments = parser.parse_args()
    scenario = arguments.scenario.read_text("utf-8") if arguments.scenario else ""
    sequence, baseline, differing = starters()["en16450-lab.yaml"].decode(), None, 0
    for name in dict.fromkeys(["starter", *(arguments.benches or benches)]):
        with tempfile.TemporaryDirectory() as folder:
            os.environ["AIRRIG_STATE_DIR"] = folder
            start = time.process_time()
            result = rehearse(Path(folder), benches[name], sequence, scenario)
            seconds = time.process_time() - start
        verdicts = {(c.device, c.clause, c.quantity): c.verdict.value for c in result.checks()}
        baseline = baseline or (verdicts, seconds)
        other = sorted(verdicts.items() ^ baseline[0].items())
        differing += len(other)
        failed = sum(verdict == "fail" for verdict in verdicts.values())
        print(
            f"{name}: {result.run.verdict}, {len(verdicts)} checks, {failed} fail, "
            f"{len(other)} differ; {result.run.readings} readings in "
            f"{seconds / baseline[1]:.2f} times the starter's CPU time",
            *other,
            sep="\n  ",
            flush=True,
        )
    return bool(differing)


if __name__ == "__main__":
    sys.exit(main())
