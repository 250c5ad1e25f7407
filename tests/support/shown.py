"""The `airrig` commands that the README and the manual show."""

import re
import shlex

import typer.main

from rig.cli.app import app
from tests.support.places import ROOT

PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
_FENCE = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
_COMMAND = re.compile(r"(?:^|&&|;|\||bin/|Scripts\\)[ $]*((?:airrig|cd) +[^\s&|].*?) *(?=&&|\||$)")


def text_of(page):
    return PAGES[page].read_text("utf-8")


def in_blocks(page):
    """In order, with the changes of folder between them."""
    blocks = (text for language, text in _FENCE.findall(text_of(page)) if language != "ini")
    lines = "".join(blocks).replace("\\\n", " ").splitlines()
    return [found for line in lines for found in _COMMAND.findall(re.sub(r"\s#.*", "", line))]


def in_text(page):
    """Those that stand alone: in a sentence, a table or a service's file."""
    spans = re.findall(r"`(airrig\s[^`]+)`|ExecStart=\S*/(airrig .*)", text_of(page))
    return [" ".join("".join(span).split()) for span in spans]


def commands(group=None, path=()):
    """Every command of the product by its name, such as `queue add`."""
    group = group or typer.main.get_command(app)
    found = {}
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        is_group = hasattr(command, "list_commands")
        found |= (
            commands(command, (*path, name)) if is_group else {" ".join((*path, name)): command}
        )
    return found


COMMANDS = commands()


def name_of(command):
    """Empty for `airrig --help` and for a group."""
    words = shlex.split(command)[1:]
    return next((name for n in (2, 1) if (name := " ".join(words[:n])) in COMMANDS), "")
