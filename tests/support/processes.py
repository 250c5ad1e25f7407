"""airrig in processes of its own."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager

from tests.support.places import ROOT


@contextmanager
def spawned(folder, *arguments, **options):
    """It is killed at the end if it still runs. Its standard error goes to a file in `folder`."""
    command = [sys.executable, "-m", "rig", *map(str, arguments)]
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "text": True} | options
    with (folder / "stderr.txt").open("a") as errors:
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        with subprocess.Popen(
            command, cwd=folder, env=environment, stderr=errors, **options
        ) as child:
            try:
                yield child
            finally:
                child.kill()


def eventually(condition, seconds=120):
    """The first true value of `condition`. The time limit only keeps a broken test from hanging."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.05)
    return value
