"""Everything that docs/compatibility.md promises, one line for each name."""

import ast
import inspect
import json
import re
import shutil
from pathlib import Path

from instruments.config.bench_file import BenchFile
from rig import api
from tests.support.console import console
from tests.support.desk import call, carry_out, desk_at
from tests.support.shown import COMMANDS, in_text, name_of, text_of

PINNED = Path(__file__).with_name("public.txt")
_FREE_BELOW = ("details", "versions")


def surface(furnished, scratch):
    """`furnished` is a folder from `tests.support.desk.furnish`, and is left as it is."""
    found = {*_command_line(), *_python_names()}
    for number, command in enumerate(_one_of_each()):
        with desk_at(shutil.copytree(furnished, scratch / str(number))):
            document = json.loads(carry_out(f"{command} --json").out)
        found |= {f"json {name_of(command)}: {key}" for key in _keys(document)}
    with desk_at(folder := shutil.copytree(furnished, scratch / "rest")):
        return found | {*_file_keys(folder), *_routes(folder), *_columns()}


def _one_of_each():
    """The reference's line for each command that has `--json`."""
    lines = {name_of(command): command for command in in_text("commands.md")}
    return [
        lines[name]
        for name, command in COMMANDS.items()
        if any("--json" in parameter.opts for parameter in command.params)
    ]


def _keys(value, path=""):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            if key not in _FREE_BELOW:
                yield from _keys(item, f"{path}.{key}")


def _command_line():
    for name, command in COMMANDS.items():
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        yield f"command {name}"
        yield from (f"command {name}: argument {n}" for n in range(1, len(arguments) + 1))
        for option in (p for p in command.params if p not in arguments):
            for word in (*option.opts, *option.secondary_opts):
                yield f"command {name}: {word}"
            if not option.required:
                yield f"command {name}: works without {option.opts[0]}"


def _file_keys(folder):
    for kind, key in (("driver", "key"), ("procedure", "parameter")):
        for listed in json.loads(call([f"{kind}s", "--json"]).out):
            yield f"{kind} {(name := listed[kind])}"
            for one in json.loads(call([f"{kind}s", name, "--json"]).out):
                yield f"{kind} {name}: {one[key]}"
    for name, field in type(BenchFile.read(folder / "bench.yaml").keys).model_fields.items():
        yield f"bench file: {field.alias or name}"


def _routes(folder):
    with console(folder, accounts=None) as client:
        description = client.app.openapi()
    for path, methods in description["paths"].items():
        for method, operation in methods.items():
            yield (route := f"route {method.upper()} {path}")
            yield from (f"{route}: {one['name']}" for one in operation.get("parameters", ()))
            for part in (operation.get("requestBody"), operation["responses"].get("200")):
                yield from (f"{route}: {key}" for key in _properties(part, description))


def _properties(node, description, path=""):
    """By their place in the document, since the names of the schemas are no promise."""
    if isinstance(node, list):
        for item in node:
            yield from _properties(item, description, path)
    elif isinstance(node, dict):
        if "$ref" in node:
            node = description["components"]["schemas"][node["$ref"].rpartition("/")[2]]
        for key, item in node.get("properties", {}).items():
            yield f"{path}.{key}"
            yield from _properties(item, description, f"{path}.{key}")
        rest = [item for key, item in node.items() if key != "properties"]
        yield from _properties(rest, description, path)


def _python_names():
    code = "".join(re.findall(r"```python\n(.*?)```", text_of("extending.md"), re.DOTALL))
    imports = [node for node in ast.parse(code).body if isinstance(node, ast.ImportFrom)]
    names = [(node.module, alias.name) for node in imports for alias in node.names]
    names += [("procedures.parameters", name) for name in re.findall(r"= p\.(\w+)", code)]
    for module, name in (*names, *(("rig.api", name) for name in api.__all__)):
        found = getattr(__import__(module, fromlist=[name]), name)
        yield from _signature(f"python {module}.{name}", found)
    for name, method in inspect.getmembers(api.Records, inspect.isfunction):
        if not name.startswith("_"):
            yield from _signature(f"python rig.api.Records.{name}", method)


def _signature(line, found):
    yield line
    if inspect.isfunction(found) or hasattr(found, "__dataclass_fields__"):
        for place, parameter in enumerate(inspect.signature(found).parameters.values(), 1):
            is_placed = parameter.kind <= parameter.VAR_POSITIONAL
            yield f"{line}: {parameter.name}" + f" in place {place}" * is_placed


def _columns():
    with api.open_database() as records:
        for name, *arguments in (
            ["runs"],
            ["readings", 1],
            ["events", 1],
            ["results", 1],
            ["trace", 1, 11],
        ):
            for column in getattr(records, name)(*arguments):
                yield f"python rig.api.Records.{name}: column {column}"
