import pytest

from instruments.errors import LimitError, ReadBackError, ReplyError

SHEET = {
    b"10017\xb61\r": b"1\xb644444\r\n",
    b"10012\xb61\r": b"1\xb63\r\n",
    b"11004\xb61\xb61\r": b"1\xb624.4812\r\n",
    b"11004\xb61\xb62\r": b"1\xb666.7\r",
    b"19210\xb61\r": b"1\xb60\r\n",
    b"19015\xb61\r": b"1\r\n",
    b"11001\xb61\xb61\xb630.0\r": b"1\r\n",
    b"11002\xb61\xb61\r": b"1\xb630.0\r\n",
    b"11002\xb61\xb62\r": b"1\xb650.0\r\n",
    b"14001\xb61\xb61\xb61\r": b"1\r\n",
    b"14003\xb61\xb61\r": b"1\xb61\r\n",
    b"14003\xb61\xb62\r": b"1\xb60\r\n",
}


def test_reads_and_identifies(scripted):
    chamber = scripted(SHEET).role("weiss-simserv")
    assert "Simpac" in chamber.identify().model
    assert [r[:4] for r in chamber.measure()] == [
        ("temperature", 24.4812, "degC", ()),
        ("humidity", 66.7, "%", ()),
    ]


def test_sets_starts_and_first_ends_a_running_program(scripted):
    server = scripted(SHEET | {b"19210\xb61\r": b"1\xb61\r\n"})
    server.role("weiss-simserv").set("temperature", 30)
    writes = [request for request in server.heard if request[:5] in (b"19015", b"11001", b"14001")]
    assert writes == [b"19015\xb61\r", b"11001\xb61\xb61\xb630.0\r", b"14001\xb61\xb61\xb61\r"]


def test_an_ignored_write_is_noticed(scripted):
    chamber = scripted(SHEET | {b"11002\xb61\xb61\r": b"1\xb623.0\r\n"}).role("weiss-simserv")
    with pytest.raises(ReadBackError, match="set to 30 but reads back as 23"):
        chamber.set("temperature", 30)


def test_an_alarm_flags_the_readings(scripted):
    chamber = scripted(SHEET | {b"10012\xb61\r": b"1\xb611\r\n"}).role("weiss-simserv")
    assert {(r.flags, r.status) for r in chamber.measure()} == {(("alarm",), "11")}


@pytest.mark.parametrize(
    ("reply", "cause"), [(b"-8\r\n", "could not read"), (b"1\xb6nan\r", "nan")]
)
def test_a_refusal_is_no_number(scripted, reply, cause):
    with pytest.raises(ReplyError, match=cause):
        scripted(SHEET | {b"11004\xb61\xb61\r": reply}).role("weiss-simserv").measure()


def test_a_set_point_beyond_the_limits_never_reaches_the_wire(scripted):
    server = scripted(SHEET)
    chamber = server.role("weiss-simserv", "limits: {temperature: [0 degC, 25 degC]}")
    with pytest.raises(LimitError):
        chamber.set("temperature", 30)
    assert server.heard == []
