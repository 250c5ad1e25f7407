"""What a Python command costs in a process of its own."""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

_LOOK_EVERY = 0.05


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def cost_of(*arguments, exits=(0,)):
    """Memory is the highest resident size that was seen. Windows tells no child's CPU time."""
    before, start, resident = _children_cpu(), time.perf_counter(), 0
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        child = subprocess.Popen([sys.executable, *arguments], stdout=output, stderr=output)
        while child.poll() is None:
            with suppress(psutil.Error, subprocess.TimeoutExpired):
                resident = max(resident, psutil.Process(child.pid).memory_info().rss)
                child.wait(_LOOK_EVERY)
        seconds = time.perf_counter() - start
        output.seek(0)
        text = output.read()
    if child.returncode not in exits or "Traceback" in text:
        sys.exit(f"{arguments} ended with {child.returncode}:\n{text[-2000:]}")
    return Cost(seconds, _children_cpu() - before, resident / 1e6, text)


def _children_cpu():
    times = psutil.Process().cpu_times()
    return times.children_user + times.children_system
