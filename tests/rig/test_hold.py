"""The hold for a repair, as a person meets it."""

import os
import time
from contextlib import contextmanager

import pytest

from procedures.engine.prompts import Answer, Prompt
from rig.cli.keyboard import Keyboard
from rig.cli.terminal import Terminal
from rig.running.herald import Herald
from rig.running.notify import Notifier
from tests.support.benches import bench, scenario, sequence
from tests.support.console import console, ok, refusal
from tests.support.processes import eventually
from tests.support.rehearsal import rehearse

pytestmark = pytest.mark.usefixtures("witnessed")
BY_HAND = scenario(extra="answers_prompts: no\nspeed: 1e6")
HELD = sequence("witnessed is_off: yes")
HOLD, NEXT = Prompt("Mended?", kind="yes_no", waits=60), Prompt("Fit it.")


class Person:
    """Calls what is given for a prompt's number, once. Confirms all, and lets a hold run out."""

    def __init__(self, acts):
        self.acts = acts

    def attach(self, active):
        self.log = active.station.recorder.log

    def answer(self, prompt, number):
        if act := self.acts.pop(number, None):
            self.log.flush()
            self.log.outbox.drain()
            act()
        return None if prompt.waits else Answer("ok", "tester")


def test_a_hold_shows_until_it_is_over_and_a_late_answer_is_refused(airrig, tmp_path):
    (tmp_path / "bench.yaml").write_text(bench())
    seen = {}

    def on_hold():
        seen["page"], seen["now"] = ok(client.get("/parts/prompts")), airrig("show 1").out

    def at_the_next():
        seen["next"] = ok(client.get("/parts/prompts"))
        seen["late"] = refusal(client.post("/api/runs/1/answer", json={"prompt": 2, "text": "yes"}))
        words = ("yes", "yes --prompt 2", "yes --prompt 3", "ok")
        seen["commands"] = [airrig(f"answer 1 {each}") for each in words]

    person = Person({2: on_hold, 3: at_the_next})
    with console(tmp_path) as client:
        rehearse(tmp_path, bench(), HELD, BY_HAND, observers=[person], desks=[person], gather=0)
    for text in ("I have mended it: repeat", "The bench is right", "goes on alone on", "&lt;b&gt;"):
        assert text in seen["page"] and text not in seen["next"]
    assert "Goes on alone" in seen["now"]
    assert "too late" in seen["late"] and "airrig" not in seen["late"]
    assert [done.code for done in seen["commands"]] == [2, 2, 0, 0]
    assert "add --prompt 3" in seen["commands"][0].err


@contextmanager
def piped(monkeypatch):
    """Gives a function that writes to standard input."""
    out, into = os.pipe()
    with os.fdopen(out) as stdin, os.fdopen(into, "w", buffering=1) as pipe:
        monkeypatch.setattr("sys.stdin", stdin)
        yield pipe.write


@pytest.mark.parametrize("is_before_the_next_prompt", [True, False])
def test_a_late_line_is_no_answer_to_the_next_prompt(monkeypatch, is_before_the_next_prompt):
    told = []
    with piped(monkeypatch) as type_in:
        keyboard = Keyboard(told.append)
        keyboard.begin(HOLD)
        keyboard.miss_hold()
        if is_before_the_next_prompt:
            type_in("yes\n")
            time.sleep(0.1)
        keyboard.begin(NEXT)
        type_in("y\n" if is_before_the_next_prompt else "yes\ny\n")
        assert eventually(keyboard.line) == "y"
    assert "'yes' is not used" in told[0]


def test_answers_that_were_piped_in_beforehand_are_kept_for_their_prompts(tmp_path, monkeypatch):
    with piped(monkeypatch) as type_in:
        type_in("yes\nyes\n")
        terminal = Terminal("tester")
        done = rehearse(tmp_path, bench(), HELD, BY_HAND, observers=[terminal], desks=[terminal])
    assert [event.data["number"] for event in done.events("answer")] == [1, 3]
    assert (done.run.status, done.run.verdict) == ("completed", "invalid")


@pytest.mark.parametrize(
    ("parameters", "title"),
    [("is_second_off: yes", "on hold, something"), ("holds: no", "something is probably wrong")],
)
def test_a_hold_or_a_doubt_is_one_notification(tmp_path, parameters, title):
    messages = []
    with Notifier(lambda *message: not messages.append(message)) as notifier:
        tests = sequence(f"witnessed is_off: yes, points: 2, {parameters}")
        rehearse(tmp_path, bench(), tests, observers=[Herald(notifier)])
    first, *others = [subject.partition(": ")[2] for subject, _ in messages]
    assert (first.startswith(title), others) == (True, ["test invalid", "finished, invalid"])
    assert "hose" in messages[0][1]
    assert ("--prompt 2" in messages[0][1]) == title.startswith("on hold")
