import pytest

from instruments.errors import ReplyError


def read(scripted, reply, options="", request=b"SEND\r"):
    return scripted({b"\r": b"", request: reply}).role("vaisala", options).measure()


@pytest.mark.parametrize(
    "reply",
    [
        b"RH= 98.4 %RH T= 31.1 'C\r\n",
        b">SEND\r\nRH= 98.4 %RH T= 31.1 'C\r\n>",
        b"T=31.1'C RH=98.4%RH\r\n",
        b"RH= 98.4 %RH Td= 30.8 'C T= 87.98 'F\r\n",
    ],
)
def test_hmt330_is_read_by_label_and_unit(scripted, reply):
    assert [r.value for r in read(scripted, reply)] == pytest.approx([31.1, 98.4])


def test_ptu300_in_poll_mode(scripted):
    line = b"P= 1013.2 hPa T= 31.1 'C RH= 38.3 %RH\r\n"
    found = read(scripted, line, "has_pressure: true, poll_address: 2", b"SEND 2\r")
    assert [r[:2] for r in found] == [
        ("temperature", 31.1),
        ("humidity", 38.3),
        ("pressure", 1013.2),
    ]


def test_asterisks_are_no_value(scripted):
    humidity = read(scripted, b"RH= ***.* %RH T= 31.1 'C\r\n")[1]
    assert (humidity.value, humidity.flags) == (None, ("no value",))


def test_a_temperature_without_its_unit_is_refused(scripted):
    with pytest.raises(ReplyError, match="T="):
        read(scripted, b"RH= 98.4 %RH T= 31.1\r\n")
