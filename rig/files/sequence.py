"""The sequence file: which tests to run, in which order, with which parameters."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Field
from pymeasure.experiment import Parameter

from instruments.config.bench_file import BenchFile, Format
from instruments.config.source import Place, Section, Source
from instruments.config.units import amount
from instruments.errors import unknown
from procedures.base import BenchProcedure, ParameterError
from procedures.catalogue import PROCEDURES

OnFail = Literal["continue", "stop"]


class TestKeys(Section):
    procedure: str
    parameters: dict[str, Any] = Field(default_factory=dict)
    repeat: Annotated[int, Field(ge=1, le=1000)] = 1
    on_fail: OnFail | None = None


class SequenceKeys(Section):
    format: Format = 1
    name: str = ""
    on_fail: OnFail = "continue"
    #: Given to every test that has a parameter of that name.
    defaults: dict[str, Any] = Field(default_factory=dict)
    tests: Annotated[list[Any], Field(min_length=1)]


@dataclass(frozen=True)
class Test:
    """`number` counts from 1, and each repeat has its own."""

    number: int
    title: str
    procedure: BenchProcedure
    stops_on_fail: bool


@dataclass(frozen=True)
class SequenceFile:
    source: Source
    name: str
    tests: tuple[Test, ...]

    @classmethod
    def parse(cls, source: Source, bench: BenchFile) -> Self:
        """Refuses whatever this bench could not carry out."""
        keys = source.validate(SequenceKeys, source.data)
        known = {name for procedure in PROCEDURES.values() for name in parameters_of(procedure)}
        for name in keys.defaults:
            if name not in known:
                raise source.error(("defaults", name), unknown("parameter", name, known))
        tests: list[Test] = []
        for index, data in enumerate(keys.tests):
            place = ("tests", index)
            entry = {"procedure": data} if isinstance(data, str) else data
            test = source.validate(TestKeys, entry, place)
            procedure = _procedure(source, place, test, keys.defaults, bench)
            stops = (test.on_fail or keys.on_fail) == "stop"
            for turn in range(1, test.repeat + 1):
                title = procedure.TITLE + (f", {turn} of {test.repeat}" if test.repeat > 1 else "")
                tests.append(Test(len(tests) + 1, title, procedure, stops))
        programme = [test.procedure for test in tests]
        for procedure in programme:
            procedure.programme = programme
        return cls(source, keys.name or source.name, tuple(tests))

    def linked_to(self, test: Test) -> list[Test]:
        """The other tests whose results can change with what this one finds."""
        others = (other for other in self.tests if other is not test)
        return [other for other in others if test.procedure.shares_premises_with(other.procedure)]

    @property
    def shortfalls(self) -> list[str]:
        """Why tests cannot end in a pass, as far as the files tell."""
        return [
            f"Test {test.number}, {test.title}, cannot pass: {shortfall}"
            for test in self.tests
            for shortfall in test.procedure.shortfalls()
        ]

    @property
    def roles(self) -> set[str]:
        return {need.role for test in self.tests for need in test.procedure.needs()}


def parameters_of(procedure: type[BenchProcedure]) -> dict[str, Parameter]:
    """In the order of their declaration, the most general first. A subclass may take one away."""
    declared = dict(item for base in reversed(procedure.__mro__) for item in vars(base).items())
    return {name: value for name, value in declared.items() if isinstance(value, Parameter)}


def describe_parameters(procedure: type[BenchProcedure]) -> list[dict[str, object]]:
    """Each parameter's name and meaning, and its default as a sequence file would give it."""
    defaults = procedure()
    return [
        {
            "parameter": name,
            "meaning": parameter.name,
            "default": _written(getattr(defaults, name), parameter),
            "choices": ", ".join(getattr(parameter, "choices", ())),
        }
        for name, parameter in parameters_of(procedure).items()
    ]


def _written(value: Any, parameter: Any) -> str | None:
    if isinstance(value, tuple):
        return f"[{', '.join(str(_written(item, parameter.item)) for item in value)}]"
    if isinstance(value, float):
        return amount(value, parameter.units or "")
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def sequence_text(name: str, procedures: Iterable[BenchProcedure]) -> str:
    """A sequence file that gives these procedures, each with exactly its parameters."""
    lines = ["format: 1", f"name: {_quoted(name)}", "tests:"]
    for procedure in procedures:
        given = [
            f"      {key}: {_quoted(_exact(value, parameter))}"
            for key, parameter in parameters_of(type(procedure)).items()
            if (value := getattr(procedure, key)) is not None
        ]
        lines += [f"  - procedure: {procedure.KEY}", *["    parameters:"] * bool(given), *given]
    return "\n".join([*lines, ""])


def _quoted(value: object) -> str:
    """As JSON, which is YAML too, and in which no name can be taken for a number."""
    return json.dumps(value, ensure_ascii=False)


def _exact(value: Any, parameter: Any) -> object:
    """As `_written`, but with every digit where that would round."""
    if isinstance(value, tuple) and hasattr(parameter, "item"):
        return [_exact(item, parameter.item) for item in value]
    if not isinstance(value, float):
        return value
    with suppress(ValueError):
        if parameter.convert(text := _written(value, parameter)) == value:
            return text
    return f"{value!r} {parameter.units or ''}".strip()


def _procedure(
    source: Source, place: Place, keys: TestKeys, defaults: dict[str, Any], bench: BenchFile
) -> BenchProcedure:
    if keys.procedure not in PROCEDURES:
        raise source.error((*place, "procedure"), unknown("procedure", keys.procedure, PROCEDURES))
    kind = PROCEDURES[keys.procedure]
    inherited = {name: value for name, value in defaults.items() if name in parameters_of(kind)}
    try:
        procedure = kind(bench, **(inherited | keys.parameters))
        procedure.check_parameters()
    except ParameterError as error:
        if error.parameter in keys.parameters:
            place = (*place, "parameters", str(error.parameter))
        elif error.parameter in inherited:
            place = ("defaults", str(error.parameter))
        raise source.error(place, str(error)) from error
    return procedure
