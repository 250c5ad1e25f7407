"""TSI, DryCal and Bronkhorst, on the bytes of their protocols."""

import pytest

from instruments.errors import ReadBackError, ReplyError


def values(role):
    return {reading.channel: reading.value for reading in role.measure()}


TSI = {
    b"MN\r": b"OK\r\n4043\r\n",
    b"SN\r": b"40430123\r\n",
    b"REV\r": b"1.3\r\n",
    b"DAFTP0001\r": b"OK\r\n16.67,21.50,100.80\r\n",
    **dict.fromkeys([b"SUS\r", b"SG0\r", b"CBT\r", b"CET\r"], b"OK\r\n"),
}


def test_tsi_standard_flow_is_at_70_fahrenheit(scripted):
    server = scripted(TSI)
    meter = server.role("tsi-flow")
    # 16.67 × 294.65 / 294.26 × 101.3 / 100.8, and 16.67 × 273.15 / 294.26 × 1013 / 1013.25
    expected = {"volumetric_flow": 16.7749, "standard_flow": 15.4703}
    assert values(meter) == pytest.approx(
        expected | {"temperature": 21.5, "pressure": 1008}, abs=1e-4
    )
    assert (meter.identity.model, meter.identity.serial) == ("TSI 4043", "40430123")
    assert server.heard.index(b"SUS\r") < server.heard.index(b"DAFTP0001\r")


def test_tsi_is_not_set_up_by_a_check(scripted):
    server = scripted(TSI)
    meter = server.role("tsi-flow")
    meter.keep_hands_off()
    assert meter.measure()[0].status == "taken as standard flow"
    assert server.heard == [b"MN\r", b"SN\r", b"REV\r", b"DAFTP0001\r"]


def test_tsi_that_stays_volumetric_is_not_read(scripted):
    with pytest.raises(ReplyError, match="ERR1"):
        scripted(TSI | {b"SUS\r": b"ERR1\r\n"}).role("tsi-flow").measure()


LINE = (
    b"760.11,760.11,sccm, 01,10, 23.1, C, 760.6, mmHg, .00,C,1.000,1.000,12:35 PM,06/15/00,"
    b"ML-500, Base, 123456, 2.00, ML-500, Cell:24, 100501, 1.05,,,,,,,,,\r\n"
)


def drycal(scripted, line=LINE, piston=b"0\r\n"):
    identity = b"ML-500, Base, 123456, 2.00,,,\r\n"
    script = {b"$GET PI DC\r": identity, b"$GET WAI DC\r": piston, b"$GET DS DC\r": line}
    return scripted(script).role("drycal", "pause: 0 s")


@pytest.mark.parametrize(
    ("old", "new", "volumetric", "standard"),
    [
        (b"", b"", 0.82374, 0.76011),  # × 296.25 / 273.15 × 760 / 760.6
        (b" .00,C", b"21.1\0,C", 0.76467, 0.70560),
        (b"sccm, 01,10, 23.1, C, 760.6, mmHg", b"smL/min,1,1,23.1,C,1000,mBar", 0.83531, 0.76011),
        (
            b"sccm, 01,10, 23.1, C, 760.6, mmHg, .00,C,1.000,1.000",
            b"ccm,1,1,23.1,C,760.6,mmHg,,,,",
            0.76011,
            0.70139,
        ),
    ],
)
def test_drycal_line_names_its_units_and_its_reference(scripted, old, new, volumetric, standard):
    found = values(drycal(scripted, LINE.replace(old, new)))
    flows = found["volumetric_flow"], found["standard_flow"]
    assert flows == pytest.approx((volumetric, standard), abs=1e-5)


def test_drycal_gas_factor_flags_the_reading(scripted):
    assert drycal(scripted, LINE.replace(b"C,1.000", b"C,0.720")).measure()[0].flags == (
        "gas factor",
    )


@pytest.mark.parametrize(("line", "piston"), [(b"!NAK 12\r\n", b"0\r\n"), (LINE, b"2\r\n")])
def test_drycal_refusal_and_moving_piston(scripted, line, piston):
    with pytest.raises(ReplyError):
        drycal(scripted, line, piston).measure()


def bronkhorst(scripted, unit=b"ln/min ", **changes):
    replies = {
        "078004017F017F00": f"0D8002017F00{unit.hex()}00",
        "0780047162716200": "0780027162004600",
        "0780047163716300": "0880027163004D3100",
        "06800401140114": "058002011400",
        "06800401040104": "058002010400",
        "068004014D014D": "088002014D40A00000",
        "06800421472147": "088002214741B80000",
        "06800421402140": "088002214040200000",
        "06800421432143": "088002214340200000",
        "088001214340200000": "0480000007",
    } | {key[1:]: reply for key, reply in changes.items()}
    script = {f":{q}\r\n".encode(): f":{reply}\r\n".encode() for q, reply in replies.items()}
    return scripted(script).role("bronkhorst-controller")


@pytest.mark.parametrize(
    ("unit", "flow"), [(b"ln/min ", 2.5), (b"mls/min", 0.0025 * 273.15 / 293.15)]
)
def test_bronkhorst_flow_in_its_own_unit(scripted, unit, flow):
    controller = bronkhorst(scripted, unit)
    assert values(controller) == {"standard_flow": pytest.approx(flow), "temperature": 23.0}
    assert controller.identity.serial == "M1"


@pytest.mark.parametrize(
    ("changes", "error", "cause"),
    [
        ({"_06800401040104": "058002010401"}, ReadBackError, "not digital"),
        ({"_088001214340200000": "0480000607"}, ReplyError, "bad value"),
        ({"_088001214340200000": "0105"}, ReplyError, "link error 5"),
        ({"_06800421432143": "088002214300000000"}, ReadBackError, "reads back as 0"),
    ],
)
def test_bronkhorst_set_point(scripted, changes, error, cause):
    bronkhorst(scripted).set("standard_flow", 2.5)
    with pytest.raises(error, match=cause):
        bronkhorst(scripted, **changes).set("standard_flow", 2.5)


def test_bronkhorst_mass_unit_is_refused(scripted):
    with pytest.raises(ReplyError, match="g/h"):
        bronkhorst(scripted, b"g/h    ").measure()
