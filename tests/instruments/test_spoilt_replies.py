"""Every driver's parsers, fed a sound session in which one reply is spoilt.

The session is recorded from the simulator and replayed, so nothing waits for a time-out.
"""

import json
import math
import re
from functools import cache
from random import Random

import pytest

from instruments.errors import InstrumentError
from instruments.replay import Heading, Player, RecordedCall
from tests.support.equipment import EXAMPLES, live

WIRED = [name for name, example in EXAMPLES.items() if example.spec.resource]
ROUNDS = 100
ABSURD = [
    "nan",
    "inf",
    "-inf",
    "1e999",
    "9.9E37",
    "9" * 400,
    "-0",
    "",
    "1_0",
    "0x10",
    "²",
    "-273.15",
]


@cache
def session(name):
    """The heading, and the calls with each reply in one piece."""
    with live(EXAMPLES[name]) as it:
        it.wait(3600)
        it.role.measure()
        it.role.setpoints()
        for setting, value in list(it.role.spec.safe.items())[:2]:
            it.role.set(setting, value)
        heading, *calls = map(json.loads, it.role.trace.recent())
    for call in calls:
        joined = []
        for seconds, what, text in call["wire"]:
            if joined and what == joined[-1][1] == "received":
                text = joined.pop()[2] + text
            joined.append((seconds, what, text))
        call["wire"] = joined
    calls = [RecordedCall(**call) for call in calls]
    player = Player(Heading(**heading))
    return Heading(**heading), calls, [player.play(call) for call in calls], player


def outcomes(name, pick, spoil):
    """What one call gave with a sound reply, and with that reply spoilt. None is a typed error."""
    _, calls, sound, player = session(name)
    places = [
        (n, m) for n, c in enumerate(calls) for m, w in enumerate(c.wire) if w[1] == "received"
    ]
    number, index = places[pick % len(places)]
    for call in calls[:number]:
        player.play(call)
    wire = list(calls[number].wire)
    wire[index] = (0, "received", spoil(wire[index][2]))
    try:
        got = player.play(calls[number].model_copy(update={"wire": wire}))
    except InstrumentError:
        got = None
    return values(sound[number]), values(got)


def values(outcome):
    """The numbers that would be used."""
    if isinstance(outcome, list):
        return {r.channel: r.value for r in outcome if r.value is not None and not r.flags}
    return dict(outcome) if isinstance(outcome, dict) else {}


def changed_at(share, change):
    def spoil(text):
        at = int(share * len(text))
        return text[:at] + change(text[at]) + text[at + 1 :]

    return spoil


def has_checksum(name):
    options = EXAMPLES[name].spec.options
    by_protocol = options.driver.startswith(("palas", "bayern-hessen"))
    return by_protocol or getattr(options, "modbus", "") == "rtu"


def is_text(name):
    return not hasattr(EXAMPLES[name].spec.options, "modbus")


@pytest.mark.parametrize("name", WIRED)
def test_a_spoilt_reply_gives_a_value_that_it_holds_or_a_typed_error(name):
    random = Random(name)

    def attempt(spoil):
        return outcomes(name, random.randrange(1000), spoil)

    def is_faithful(sound, got):
        return got.items() <= sound.items()

    def is_finite(_, got):
        return all(math.isfinite(value) for value in got.values())

    def absurd(text):
        found = list(re.finditer(r"[-+]?\d+\.?\d*", text))
        match = random.choice(found) if found else None
        return (
            text[: match.start()] + random.choice(ABSURD) + text[match.end() :] if match else text
        )

    for _ in range(ROUNDS):
        assert is_faithful(*attempt(lambda text: text[: random.randrange(len(text))]))
        flipped = changed_at(random.random(), lambda c: chr(ord(c) ^ 1 << random.randrange(8)))
        assert (is_faithful if has_checksum(name) else is_finite)(*attempt(flipped))
        if is_text(name):
            # Noise where a digit was must not leave the rest of the number to be read.
            noise = random.choice("\xfe#?_~")
            assert is_faithful(*attempt(lambda text, noise=noise: noisy_digit(text, noise, random)))
        assert (is_faithful if has_checksum(name) else is_finite)(*attempt(absurd))
        assert is_finite(
            *attempt(lambda _: random.randbytes(random.randrange(1, 60)).decode("latin-1"))
        )
        run = random.choice(["\xff" * 4, "\x7f\x80\0\0", "\0" * 4])
        assert is_finite(*attempt(changed_at(random.random(), lambda _, run=run: run)))


def noisy_digit(text, noise, random):
    at = random.choice([n for n, c in enumerate(text) if c in "0123456789.-"] or [0])
    return text[:at] + noise + text[at + 1 :]
