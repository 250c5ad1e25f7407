"""Runs the speed benchmarks, each in a process of its own. Exits 1 if one misses its target.

python benchmarks/run.py [ROW ...]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROWS = {
    "logging": ["logging_rate.py", "sqlite3"],
    "qcodes": ["logging_rate.py", "qcodes"],
    "batches": ["logging_rate.py", "pymeasure"],
    "query": ["query_cost.py"],
    "rehearsal": ["rehearsal.py"],
    "hung": ["hung_instrument.py"],
    "tenfold": ["tenfold.py"],
    "help": ["start_up.py"],
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; or all")
    rows, missed = parser.parse_args().rows or list(ROWS), []
    if unknown := [row for row in rows if row not in ROWS]:
        parser.error(f"there is no row {unknown[0]!r}. Choose from {', '.join(ROWS)}")
    path = os.pathsep.join(filter(None, [str(HERE.parent), os.environ.get("PYTHONPATH")]))
    for row in rows:
        print(f"== {row}", flush=True)
        script, *arguments = ROWS[row]
        with tempfile.TemporaryDirectory() as state:
            environment = os.environ | {"PYTHONPATH": path, "AIRRIG_STATE_DIR": state}
            if subprocess.call([sys.executable, HERE / script, *arguments], env=environment):
                missed.append(row)
    print(f"Missed or not measured: {', '.join(missed)}." if missed else "Every target was met.")
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
