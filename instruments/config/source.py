"""A YAML file that remembers its lines, so that every refusal can name one."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import PydanticCustomError
from ruamel.yaml import YAML
from ruamel.yaml.error import YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode

from instruments.config.text import decode, read_bytes
from instruments.errors import InputError, unknown

MOST_BYTES = 2**20
MOST_VALUES = 100_000  # counted with aliases expanded
MOST_DEPTH = 30

Place = tuple[str | int, ...]
Model = TypeVar("Model", bound=BaseModel)


def refuse_at(key: str | int | Place, cause: str) -> PydanticCustomError:
    """For validators: an error that belongs to a key below the value being validated."""
    return PydanticCustomError("at_key", "{cause}", {"key": key, "cause": cause})


class Section(BaseModel):
    """A mapping in a user's file. Unknown keys are refused, and an empty key takes its default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        names = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data:
            if key not in names:
                raise refuse_at(key, unknown("key", key, names))
        return {key: value for key, value in data.items() if value is not None}


class Source:
    """The data of one file. Scalars stay text, so that serial number 007 keeps its zeros."""

    def __init__(self, text: str, name: str) -> None:
        self.text = text
        self.name = name
        self._lines: dict[Place, int] = {}
        self._values = 0
        try:
            # Word processors and web pages leave no-break spaces in indentation.
            root = YAML(typ="safe", pure=True).compose(text.replace("\xa0", " "))
        except (YAMLError, RecursionError) as error:
            raise self._syntax_error(error) from error
        if not isinstance(root, MappingNode):
            raise self.error((), "expected 'key: value' lines. `airrig init` writes examples")
        self.data: dict[str, Any] = self._plain(root, ())

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(decode(read_bytes(path, MOST_BYTES), str(path)), str(path))

    def error(self, place: Place, cause: str) -> InputError:
        """A refusal at `place`, or at the nearest key above it that the file holds."""
        while place and place not in self._lines:
            place = place[:-1]
        stop = "" if cause.endswith((".", "?")) else "."
        return InputError(f"{self.name}, line {self._lines.get(place, 1)}: {cause}{stop}")

    def validate(self, model: type[Model], data: object, place: Place = ()) -> Model:
        """`data`, which stands at `place`, as a `model`."""
        try:
            return model.model_validate(data)
        except ValidationError as error:
            first = error.errors()[0]
            where = (*place, *(part for part in first["loc"] if part != "[key]"))
            cause = first["msg"].removeprefix("Value error, ")
            keys = [part for part in where if isinstance(part, str)]
            if first["type"] == "at_key":
                key = first["ctx"]["key"]
                where = (*where, *(key if isinstance(key, tuple) else [key]))
            elif first["type"] == "missing":
                cause = f"the key '{where[-1]}' is missing. Add it"
            elif first["type"] in ("model_type", "dict_type"):
                cause = f"expected 'key: value' lines here, not {first['input']!r}"
            elif keys:
                got = "" if first["type"] == "value_error" else f", not {first['input']!r}"
                cause = f"{keys[-1]}: {cause}{got}"
            raise self.error(where, cause) from error

    def _syntax_error(self, error: Exception) -> InputError:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else 1
        problem = getattr(error, "problem", None) or getattr(error, "reason", "nested too deeply")
        return InputError(
            f"{self.name}, line {line}: not valid YAML: {problem}. "
            "Indent with spaces, not tabs, and put text that holds ': ' in quotes."
        )

    def _plain(self, node: Node, place: Place) -> Any:
        self._values += 1
        if self._values > MOST_VALUES or len(place) > MOST_DEPTH:
            limits = f"{MOST_VALUES} values or {MOST_DEPTH} levels"
            raise self.error(place, f"the file expands to more than {limits}. Use fewer aliases")
        if isinstance(node, ScalarNode):
            return None if str(node.tag).endswith(":null") else node.value.strip()
        if isinstance(node, MappingNode):
            return self._mapping(node, place)
        for index, item in enumerate(node.value):
            self._lines[(*place, index)] = item.start_mark.line + 1
        return [self._plain(item, (*place, index)) for index, item in enumerate(node.value)]

    def _mapping(self, node: MappingNode, place: Place) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key = str(key_node.value).strip()
            self._lines[(*place, key)] = key_node.start_mark.line + 1
            if key in own:
                raise self.error((*place, key), f"'{key}' is given twice. Remove one")
            own[key] = self._plain(value_node, (*place, key))
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self.error((*place, "<<"), "only 'key: value' lines can be merged")
            own = other | own
        return own
