import pytest

from instruments.errors import ReadBackError

PCR = {
    b"*IDN?\n": b"KIKUSUI,PCR500MA,AB1234,1.00\n",
    b"FREQ?\n": b"+5.00000E+01\n",
    b"VOLT?\n": b"+2.30000E+02\n",
    b"OUTP?\n": b"1\n",
    b"MEAS:VOLT:AC?\n": b"+2.29870E+02\n",
    **dict.fromkeys(
        [b"FREQ 50.0\n", b"VOLT 230.0\n", b"VOLT 253.0\n", b"OUTP 0\n", b"OUTP 1\n"], b""
    ),
    **dict.fromkeys([b"OUTP:COUP AC\n", b"VOLT:RANG 310\n", b"VOLT:RANG 270\n"], b""),
}
IN_LOW_RANGE = {b"VOLT?\n": [b"0\n", b"0\n", b"230\n"], b"OUTP?\n": b"0\n"}


def writes(server):
    return [request.decode().strip() for request in server.heard if b"?" not in request]


@pytest.mark.parametrize("driver", ["kikusui-pcr", "keysight-ac6800"])
def test_in_the_high_range_nothing_unconfirmed_is_sent(scripted, driver):
    server = scripted(PCR)
    source = server.role(driver)
    source.set("voltage", 230)
    assert writes(server) == ["FREQ 50.0", "VOLT 230.0"]
    assert (source.measure()[0].value, source.identify().serial) == (229.87, "AB1234")


@pytest.mark.parametrize(
    ("options", "command"), [("", "VOLT:RANG 310"), ("high_range_command: VOLT:RANG 270",) * 2]
)
def test_the_range_is_changed_with_the_output_off(scripted, options, command):
    server = scripted(PCR | IN_LOW_RANGE)
    server.role("kikusui-pcr", options).set("voltage", 230)
    assert writes(server)[2:] == [
        "OUTP 0",
        command.removeprefix("high_range_command: "),
        "VOLT 230.0",
    ]


def test_a_range_command_that_does_nothing_is_found_out(scripted):
    with pytest.raises(ReadBackError, match="high_range_command"):
        scripted(PCR | IN_LOW_RANGE | {b"VOLT?\n": b"0\n"}).role("kikusui-pcr").set("voltage", 230)


def test_a_refused_voltage_never_cuts_the_power_of_running_monitors(scripted):
    server = scripted(PCR)
    with pytest.raises(ReadBackError, match="reads back as 230"):
        server.role("kikusui-pcr").set("voltage", 253)
    assert "OUTP 0" not in writes(server)


def test_asr(scripted):
    sent = [":MODE 1", ":FREQuency 50.0", ":VOLTage 230.0", ":MODE 1", ":OUTPut:STATe ON"]
    server = scripted(
        {
            b"*IDN?\n": b"GW-INSTEK,ASR-3200,GE1,1.10\n",
            b":FREQuency?\n": b"+50.00\n",
            b":VOLTage?\n": b"+230.0\n",
            b":OUTPut:STATe?\n": [b"0\n", b"0\n", b"0\n", b"ON\n"],
            b":MEASure:VOLTage?\n": b"+229.9\n",
            **{f"{command}\n".encode(): b"" for command in sent},
        }
    )
    source = server.role("gw-instek-asr")
    source.set("voltage", 230)
    source.set("output", True)
    assert (writes(server), source.measure()[0].value) == (sent, 229.9)
