"""The simulated laboratory in real time, for use by other processes as if it were hardware."""

import io
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ruamel.yaml import YAML

from instruments.config.bench_file import BenchFile
from instruments.config.source import Source
from instruments.errors import InputError
from mock_hardware.laboratory import HANDS, Laboratory
from rig.files.output import replacing
from rig.files.scenario import Scenario
from rig.files.sequence import SequenceFile
from rig.plain import plain
from rig.running.simulation import QUIET, laboratory_for, loopback

_HEADING = "# Written by `airrig sim`. Its addresses hold while that command runs.\n"


@contextmanager
def live_simulator(
    bench: Path,
    target: Path,
    sequence: Path | None = None,
    scenario: Path | None = None,
    seed: int = 0,
) -> Iterator[Laboratory]:
    """Serves `bench`, and writes its twin to `target`."""
    file = BenchFile.read(bench)
    tests = SequenceFile.parse(Source.read(sequence), file) if sequence else None
    planted = Scenario.parse(Source.read(scenario) if scenario else None, file)
    with suppress(OSError):
        if not target.read_bytes().startswith(_HEADING.rstrip().encode()):
            raise InputError(f"{target} is not from `airrig sim`, so it is kept. Give --out.")
    start = time.monotonic()
    laboratory = laboratory_for(file, tests, planted, seed, lambda: time.monotonic() - start, False)
    with laboratory:
        with replacing(target) as partial:
            partial.write_text(_twin(file, laboratory, planted), encoding="utf-8")
        yield laboratory


def _twin(file: BenchFile, laboratory: Laboratory, scenario: Scenario) -> str:
    data, ports = plain(file.source.data), laboratory.ports
    for name in ports.keys() - {HANDS}:
        data["roles"][name] |= {"resource": loopback(ports[name]), "quiet": f"{5 * QUIET:g} s"}
        if modbus := getattr(file.roles[name].options, "modbus", None):
            data["roles"][name]["modbus"] = modbus  # it would be guessed from the resource
    data |= {"name": f"{file.name:.180} (sim)", "visa_library": "@py", "trace_folder": None}
    data["simulator"] = {
        "hands": loopback(ports[HANDS]),
        "answers_prompts": scenario.answers_prompts,
    }
    text = io.StringIO()
    YAML().dump(data, text)
    return _HEADING + text.getvalue()
