"""The scenario file: what is true in the simulated laboratory, and what goes wrong there."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

from pydantic import Field

from instruments.config.bench_file import BenchFile, Format
from instruments.config.source import Place, Section, Source
from instruments.config.units import Seconds, SecondsOrZero, in_unit
from instruments.errors import unknown
from mock_hardware.catalogue import stand_in
from mock_hardware.faults import Fault, FaultKind
from mock_hardware.mistakes import Mistake
from mock_hardware.model.device import Truth
from mock_hardware.wire.base import StandIn

_REBOOT_TAKES = 60.0


class FaultKeys(Section):
    role: str
    kind: str
    at: SecondsOrZero
    lasts: Seconds | None = Field(None, alias="for")
    share: Annotated[float, in_unit("%"), Field(gt=0, le=100)] = 100.0
    truth: dict[str, Any] = Field(default_factory=dict)


class MistakeKeys(Section):
    role: str
    kind: str
    at: SecondsOrZero = 0.0
    lasts: Seconds | None = Field(None, alias="for")
    value: Annotated[float, Field(allow_inf_nan=False)] | None = None
    channel: str | None = None
    #: Whether the simulated technician mends it when a test is held.
    mended: bool = False


class ScenarioKeys(Section):
    format: Format = 1
    truth: dict[str, dict[str, Any] | None] = Field(default_factory=dict)
    faults: list[FaultKeys] = Field(default_factory=list)
    mistakes: list[MistakeKeys] = Field(default_factory=list)
    answers_prompts: bool = True
    #: Times faster than real time. Without it, as fast as the PC can.
    speed: Annotated[float, Field(gt=0)] | None = None


@dataclass(frozen=True)
class Scenario:
    source: Source | None = None
    truths: Mapping[str, Truth] = field(default_factory=dict)
    faults: tuple[Fault, ...] = ()
    answers_prompts: bool = True
    speed: float | None = None
    mistakes: tuple[Mistake, ...] = ()

    @classmethod
    def parse(cls, source: Source | None, bench: BenchFile) -> Self:
        """Without a source: sound devices, and no faults."""
        stand_ins = {name: _stand_in(bench, name) for name in bench.roles}
        if source is None:
            return cls()
        keys = source.validate(ScenarioKeys, source.data)
        truths = {}
        for role, data in keys.truth.items():
            if role not in stand_ins:
                raise source.error(("truth", role), unknown("role", role, stand_ins))
            truths[role] = _truth(source, ("truth", role), stand_ins[role], data or {})
        faults = tuple(
            _fault(source, ("faults", index), fault, stand_ins, bench)
            for index, fault in enumerate(keys.faults)
        )
        mistakes = tuple(
            _mistake(source, ("mistakes", index), mistake, stand_ins, bench)
            for index, mistake in enumerate(keys.mistakes)
        )
        return cls(source, truths, faults, keys.answers_prompts, keys.speed, mistakes)


def _stand_in(bench: BenchFile, role: str) -> StandIn:
    options = bench.roles[role].options
    try:
        return stand_in(options.model_dump())
    except KeyError:
        cause = f"the driver {options.driver} has no simulator. Rehearse with {role} as `manual`"
        raise bench.source.error(("roles", role, "driver"), cause) from None
    except (ImportError, AttributeError, TypeError, ValueError) as error:
        cause = f"the simulator of the plug-in {options.driver} cannot be loaded: {error}"
        raise bench.source.error(("roles", role, "driver"), cause) from error


def _truth(source: Source, place: Place, device: StandIn, data: Mapping[str, Any]) -> Truth:
    model = device[0].TRUTH
    for key in data:
        if key not in model.model_fields:
            raise source.error((*place, key), unknown("truth", key, model.model_fields))
    return source.validate(model, data, place)


def _fault(
    source: Source,
    place: Place,
    keys: FaultKeys,
    stand_ins: Mapping[str, StandIn],
    bench: BenchFile,
) -> Fault:
    if keys.role not in stand_ins:
        raise source.error((*place, "role"), unknown("role", keys.role, stand_ins))
    if keys.kind not in list(FaultKind):
        raise source.error((*place, "kind"), unknown("fault", keys.kind, map(str, FaultKind)))
    kind, wire = FaultKind(keys.kind), stand_ins[keys.role][1]
    if (kind is FaultKind.CHANGE) != bool(keys.truth):
        raise source.error(place, "a fault of the kind `change` needs `truth`, and no other does")
    if kind is not FaultKind.CHANGE and not wire:
        raise source.error((*place, "kind"), f"{keys.role} has no connection that could fail")
    options = bench.roles[keys.role].options.model_dump()
    if kind is FaultKind.BAD_CHECKSUM and wire and not wire.has_checksum(options):
        cause = f"the protocol of {keys.role} has no checksum. Use `garbled`"
        raise source.error((*place, "kind"), cause)
    truth = _truth(source, (*place, "truth"), stand_ins[keys.role], keys.truth)
    lasts = keys.lasts or (_REBOOT_TAKES if kind is FaultKind.REBOOT else math.inf)
    changes = {key: getattr(truth, key) for key in keys.truth}
    return Fault(keys.role, kind, keys.at, keys.at + lasts, keys.share / 100, changes)


def _mistake(
    source: Source,
    place: Place,
    keys: MistakeKeys,
    stand_ins: Mapping[str, StandIn],
    bench: BenchFile,
) -> Mistake:
    if keys.role not in stand_ins:
        raise source.error((*place, "role"), unknown("role", keys.role, stand_ins))
    if not (kinds := stand_ins[keys.role][0].MISTAKES):
        raise source.error((*place, "role"), f"the simulator knows no mistake for {keys.role}")
    if keys.kind not in kinds:
        raise source.error((*place, "kind"), unknown(f"mistake of {keys.role}", keys.kind, kinds))
    kind, channels = kinds[keys.kind], bench.roles[keys.role].channels
    if keys.value is None and kind.needs_value:
        raise source.error(place, f"{keys.kind} needs a `value`: {kind.value}")
    if keys.value is not None and not kind.value:
        raise source.error((*place, "value"), f"{keys.kind} takes no `value`. Remove it")
    if keys.channel and keys.kind != "stuck_reading":
        raise source.error((*place, "channel"), f"{keys.kind} takes no `channel`. Remove it")
    if keys.channel and keys.channel not in channels:
        cause = unknown(f"channel of {keys.role}", keys.channel, channels)
        raise source.error((*place, "channel"), cause)
    value, end = (
        kind.usual if keys.value is None else keys.value,
        keys.at + (keys.lasts or math.inf),
    )
    return Mistake(keys.role, keys.kind, keys.at, end, value, keys.channel, keys.mended)
