"""Every benchmark in the manual runs to its last line, at a small size. No time is judged."""

import importlib.util
import os
import re
import shlex
import shutil
import sys
import threading
from contextlib import ExitStack
from unittest import mock

import pytest

from benchmarks.run import ROWS
from tests.support.places import ROOT
from tests.support.postgres import empty_schema
from tests.support.shown import PAGES, text_of

FOLDER = ROOT / "benchmarks"
SHOWN = {
    found.strip()
    for page in PAGES
    for found in re.findall(r"python benchmarks/([^`#\n]+)", text_of(page))
}
#: `run.py` only starts its rows. The two campaigns have tests of their own.
COMMANDS = {c for c in SHOWN if not re.match(r"(run|fault_campaign|mistake_campaign)\.py", c)}
COMMANDS |= {" ".join(words) for words in ROWS.values()}

#: The constants that make each one small, further arguments, and what its last line says.
SMALL = {
    "calibration_coverage": ({}, "--count 3", r"no covariances +[\d.]+ %"),
    "console": ({"SIZES": (50_000, 100_000), "TURNS": 1}, "", r"every value.* ratio \d"),
    "equivalence": ({"YEAR": 90}, "--years 2", r"2 years: [\d.]+ times"),
    "field_campaign": ({"DAYS": 4}, "", r"corrected: \w+, highest W \d"),
    "hung_instrument": ({"SECONDS": 2, "HANGS_AT": 600}, "", r"reply came \d+ ms"),
    "logging_rate": ({"TURNS": 2}, "", r"(the target is|would give) \d"),
    "memory": ({"EARLY": 1, "LATE": 2}, "", r"Ratio \d"),
    "other_benches": ({}, "", r": pass, \d+ checks, 0 fail, 0 differ"),
    "postgres_load": ({"CYCLES": 5, "ORDERS": 100}, "", r"among 100 others: \d"),
    "query_cost": ({"ROUNDS": 1}, "", r"Ratio \d"),
    "rehearsal": ({"BARE_QUERIES": 10}, "", r"\d+ times real time"),
    "reports": ({}, "", r"pdf: [\d.]+ MB"),
    "sampler_monte_carlo": ({"REPEATS": 3}, "", r"calibration \d"),
    "sampler_speed": ({"FLOWS": (2.2,)}, "", r"largest difference: \d"),
    "start_up": ({"TURNS": 1}, "", r"Ratio \d"),
    "tenfold": ({"DAY": 3600, "USUAL_DAYS": 2}, "", r"The targets"),
}


def small(name, constants):
    spec = importlib.util.spec_from_file_location(name, FOLDER / f"{name}.py")
    spec.loader.exec_module(script := importlib.util.module_from_spec(spec))
    assert constants.keys() <= vars(script).keys()
    vars(script).update(constants)
    return script


@pytest.mark.parametrize("command", sorted(COMMANDS))
def test_a_benchmark_reaches_its_figures(command, desk, monkeypatch, capsys):
    file, *words = shlex.split(command)
    constants, more, last_line = SMALL[name := file.removesuffix(".py")]
    if "qcodes" in words:
        pytest.importorskip("qcodes", reason="it comes with the extra `peers`")
    (desk / "airrig-demo").mkdir()
    shutil.copy("airrig.db", "airrig-demo")
    (desk / "accounts.json").unlink()
    monkeypatch.syspath_prepend(FOLDER)
    monkeypatch.setattr("multiprocessing.Process", threading.Thread)
    with mock.patch.dict(os.environ, PYTHONPATH=str(ROOT)), ExitStack() as stack:
        if name == "postgres_load":
            words = [stack.enter_context(empty_schema()).replace("+psycopg", "")]
        monkeypatch.setattr(sys, "argv", [file, *words, *more.split()])
        small(name, constants).main()
    assert re.search(last_line, capsys.readouterr().out.splitlines()[-1])


@pytest.mark.parametrize("command", sorted(c for c in SHOWN if c.startswith("run.py")))
def test_the_one_command_starts_its_rows_and_names_those_that_miss(command, monkeypatch, capsys):
    words, started = shlex.split(command), []

    def start(arguments, env):
        started.append([arguments[1].name, *arguments[2:]])
        return started[-1] == ROWS["logging"]

    monkeypatch.setattr("subprocess.call", start)
    monkeypatch.setattr(sys, "argv", words)
    assert small("run", {}).main()
    assert started == [ROWS[row] for row in words[1:] or ROWS]
    assert capsys.readouterr().out.endswith("Missed or not measured: logging.\n")
