"""Every `airrig` command in the README and the manual is run. tests/support/desk.py says how."""

import copy
import json
import os
import re
import shlex
import tomllib
from pathlib import Path

import pytest

from instruments.catalogue import DRIVERS
from procedures.catalogue import PROCEDURES
from tests.instruments.test_manual import blocks, install
from tests.support.desk import call, carry_out, desk_at
from tests.support.shown import COMMANDS, PAGES, in_blocks, in_text, name_of, text_of

IN_BLOCKS = {page: lines for page in PAGES if (lines := in_blocks(page))}
#: What a page's block has run already is not run again where a sentence names it.
IN_TEXT = sorted(
    {command for page in PAGES for command in in_text(page)}
    - {command for lines in IN_BLOCKS.values() for command in lines}
)
#: These end with status 3: they do a part of their work here, or are given no limits.
NO_VERDICT = re.compile(
    r"airrig (validate|type-test|run (inhalable|thoracic)|evaluate en14793 trials.csv$)"
)


def check(command):
    done = carry_out(command)
    assert done.code == (3 if NO_VERDICT.match(command) else 0), f"{command}\n{done.err}{done.out}"
    for written in re.findall(r"--(?:out|report|trace) ([\w-]+\.\w+)", command):
        assert Path(written).stat().st_size, command


def follow(lines):
    for line in lines:
        if line.startswith("airrig"):
            check(line)
        elif line != "cd airrig":  # into a clone
            os.chdir(shlex.split(line)[1])


@pytest.mark.parametrize("page", sorted(IN_BLOCKS.keys() - {"extending.md"}))
def test_a_pages_blocks_work_in_their_order(page, request, tmp_path):
    """A page that begins with `init` starts in an empty folder."""
    if any(line.startswith("airrig init") for line in IN_BLOCKS[page]):
        with desk_at(tmp_path):
            follow(IN_BLOCKS[page])
    else:
        request.getfixturevalue("desk")
        follow(IN_BLOCKS[page])


def test_the_plug_ins_commands_work(tmp_path, monkeypatch):
    for text in blocks("extending.md"):
        if named := re.match(r"# (\S+)\n", text):
            (tmp_path / named[1]).write_text(text, "utf-8")
    project = tomllib.loads((tmp_path / "pyproject.toml").read_text("utf-8"))["project"]
    install(tmp_path, project["entry-points"])
    monkeypatch.syspath_prepend(tmp_path)
    for catalogue in (DRIVERS, PROCEDURES):  # it looks for plug-ins once, and keeps what it finds
        monkeypatch.setattr(catalogue, "__dict__", copy.deepcopy(vars(catalogue)))
        catalogue._searched = False
    with desk_at(tmp_path):
        follow(IN_BLOCKS["extending.md"])
        assert plug_ins_finding("") == ("pass", "measured")
        assert plug_ins_finding("{role: probe, kind: outside_chamber}") == (
            "invalid",
            "contradicted",
        )


def plug_ins_finding(mistake):
    Path("planted.yaml").write_text(f"mistakes: [{mistake}]")
    command = "run compare.yaml --bench bench.yaml --simulate --scenario planted.yaml --json"
    (found,) = json.loads(call(command.split()).out)["checks"]
    states = {item["what"]: item["state"] for item in found["evidence"]}
    return found["verdict"], states["probe was in the chamber"]


@pytest.mark.parametrize("command", IN_TEXT)
def test_a_command_in_a_sentence_or_a_table_works(command, desk):
    name, words = name_of(command), shlex.split(command)[1:]
    is_only_named = " ".join(words) == name and any(p.required for p in COMMANDS[name].params)
    if is_only_named or words in (["evaluate"], ["queue"], ["gas"], ["account"]):
        assert call([*words, "--help"]).code == 0
    else:
        check(command)


def test_the_reference_has_a_line_for_every_command():
    assert {name_of(command) for command in in_text("commands.md")} >= COMMANDS.keys()


@pytest.mark.parametrize("page", PAGES)
def test_no_command_is_shown_in_a_way_that_these_tests_miss(page):
    first_words = "|".join({name.split()[0] for name in COMMANDS})
    shown = re.findall(rf"\bairrig\s+(?:{first_words})(?![\w-])", text_of(page))
    found = [c for c in (*in_blocks(page), *in_text(page)) if re.match(r"airrig \w", c)]
    assert len(shown) == len(found)
