"""A bench file's simulated counterpart, and the simulated technician."""

import json
from collections.abc import Callable
from typing import Any

from instruments.config.bench_file import BenchFile
from instruments.errors import InstrumentError
from instruments.options import unit_of
from instruments.ports import Address
from instruments.transport import Link
from mock_hardware.faults import FaultKind
from mock_hardware.laboratory import Laboratory
from mock_hardware.model.device import Setup
from mock_hardware.server import LOOPBACK
from procedures.engine.prompts import Answer, Prompt, Technician
from procedures.engine.signals import Interrupted
from rig.files.scenario import Scenario
from rig.files.sequence import SequenceFile, parameters_of
from rig.plain import plain

#: A time-out passes in real time even while the clock jumps. It is short where the scenario
#: will make a driver sit it out, and elsewhere long enough that a busy PC causes none.
_SHORT_TIMEOUT, _LONG_TIMEOUT = 0.2, 10.0
_SILENT = (FaultKind.TIMEOUT, FaultKind.LATE_REPLY, FaultKind.TRUNCATED)
QUIET = 0.02


def loopback(port: int) -> str:
    return f"TCPIP::{LOOPBACK}::{port}::SOCKET"


def rehearsal_timeout(scenario: Scenario, role: str) -> float:
    falls_silent = any(fault.role == role and fault.kind in _SILENT for fault in scenario.faults)
    return _SHORT_TIMEOUT if falls_silent else _LONG_TIMEOUT


def laboratory_for(
    bench: BenchFile,
    sequence: SequenceFile | None,
    scenario: Scenario,
    seed: int,
    now: Callable[[], float],
    rehearsal: bool = True,
) -> Laboratory:
    """Its devices are built to match what the first test that uses each expects of it."""
    usage: dict[str, dict[str, Any]] = {name: {} for name in bench.roles}
    for procedure in [test.procedure for test in sequence.tests] if sequence else []:
        values = {name: getattr(procedure, name) for name in parameters_of(type(procedure))}
        for name in bench.with_parts(need.role for need in procedure.needs()):
            usage[name] = plain(values) | usage[name]
    setups = []
    for name, role in bench.roles.items():
        timeout = {"timeout": rehearsal_timeout(scenario, name)} if rehearsal else {}
        units = {"model_units": {key: unit_of(key) for key in (*role.channels, *role.settings)}}
        setups.append(Setup(name, role.options.model_dump() | timeout | units, usage[name]))
    return Laboratory(setups, now, scenario.truths, scenario.faults, seed, scenario.mistakes)


def rehearsal_bench(bench: BenchFile, scenario: Scenario, laboratory: Laboratory) -> BenchFile:
    """The bench with none of its own addresses left."""
    return bench.moved_to(
        {
            name: {
                "resource": loopback(port),
                "timeout": rehearsal_timeout(scenario, name),
                "quiet": QUIET,
                "pause": 0.0,
            }
            for name, port in laboratory.ports.items()
        }
    )


class SimulatedTechnician:
    """Does in the simulated laboratory what a prompt asks. With a `person`, only on their word."""

    def __init__(self, hands: str, person: Technician | None = None) -> None:
        self.link = Link(Address(hands, _LONG_TIMEOUT))
        self._person = person

    def answer(self, prompt: Prompt, number: int) -> Answer | None:
        if self._person:
            answer = self._person.answer(prompt, number)
            is_repair = prompt.task.get("do") == "mend" and answer and answer.text[:1] in "yY"
            if answer and (prompt.kind == "confirm" or is_repair):
                self._do(prompt)
            return answer
        value = self._do(prompt)
        if prompt.task.get("do") == "mend" and not value:
            return None
        words = {"confirm": "ok", "yes_no": "yes" if value else "no", "number": f"{value:.6g}"}
        return Answer(words[prompt.kind], "simulated technician")

    def _do(self, prompt: Prompt) -> float:
        try:
            self.link.write(json.dumps(plain(prompt.task) or {"do": "confirm"}))
            reply = json.loads(self.link.read())
        except InstrumentError as error:
            reply = {"error": f"cannot be reached: {error}"}
        if "error" in reply:
            raise Interrupted(f"the simulated technician {reply['error']}")
        return float(reply["value"])
