import pytest

from instruments.errors import ReadBackError

CHROMA = {
    b"*IDN?\n": b"Chroma ATE,61604,001060,1.25,1.34,1.20\n",
    b"SYST:REM\n": b"",
    b"VOLT:RANG?\n": [b"LOW\n", b"HIGH\n"],
    b"VOLT:RANG HIGH\n": b"",
    b":SOUR:FREQ 50.00\n": b"",
    b":SOUR:FREQ?\n": b"50.00\n",
    b":SOUR:VOLT:AC 230.0\n": b"",
    b":SOUR:VOLT:AC?\n": b"230.0\n",
    b":OUTP OFF\n": b"",
    b":OUTP?\n": b"OFF\n",
    b":FETC:VOLT:ACDC?\n": b"2.2987E+02\n",
}

KEYSIGHT = {
    b"*IDN?\n": b"Keysight Technologies,E36312A,MY1,2.1\n",
    b"CURR 0.5, (@2)\n": b"",
    b"CURR? (@2)\n": b"+5.0E-01\n",
    b"VOLT 24, (@2)\n": b"",
    b"VOLT? (@2)\n": b"+2.4E+01\n",
    b"OUTPut 1, (@2)\n": b"",
    b"OUTPut? (@2)\n": b"1\n",
    b"MEASure:VOLTage? (@2)\n": b"+2.3998E+01\n",
}


@pytest.mark.parametrize(
    ("reply", "model", "serial"),
    [
        (b"Chroma ATE,61604,001060,1.25,1.34,1.20\n", "Chroma ATE 61604", "001060"),
        (b"Chroma ATE 61600,123456,1.00,1.01,1.02\n", "Chroma ATE 61600", "123456"),
    ],
)
def test_chroma_identity_as_captured_and_as_printed(scripted, reply, model, serial):
    identity = scripted(CHROMA | {b"*IDN?\n": reply}).role("chroma-61600").identify()
    assert (identity.model, identity.serial) == (model, serial)


def test_chroma_selects_the_high_range_before_the_voltage(scripted):
    server = scripted(CHROMA)
    source = server.role("chroma-61600")
    source.set("voltage", 230)
    assert server.heard.index(b"VOLT:RANG HIGH\n") < server.heard.index(b":SOUR:VOLT:AC 230.0\n")
    assert source.measure()[0].value == 229.87


def test_chroma_notices_that_the_unconfirmed_range_command_failed(scripted):
    server = scripted(CHROMA | {b"VOLT:RANG?\n": b"LOW\n"})
    with pytest.raises(ReadBackError, match="300 V range"):
        server.role("chroma-61600").set("voltage", 230)
    assert b":SOUR:VOLT:AC 230.0\n" not in server.heard


@pytest.mark.parametrize(("off", "on"), [(b"OFF\n", b"ON\n"), (b"0\n", b"1\n")])
def test_chroma_output_is_read_back_in_either_spelling(scripted, off, on):
    scripted(CHROMA | {b":OUTP?\n": off}).role("chroma-61600").set("output", False)
    with pytest.raises(ReadBackError):
        scripted(CHROMA | {b":OUTP?\n": on}).role("chroma-61600").set("output", False)


def test_keysight_limits_the_current_before_it_sets_the_voltage(scripted):
    server = scripted(KEYSIGHT)
    supply = server.role("keysight-e36312a", "nominal_voltage: 24 V, current_limit: 500 mA")
    supply.set("voltage", 24)
    supply.set("output", True)
    writes = [request for request in server.heard if b"?" not in request]
    assert writes == [b"CURR 0.5, (@2)\n", b"VOLT 24, (@2)\n", b"OUTPut 1, (@2)\n"]
    assert supply.measure()[0].value == 23.998
