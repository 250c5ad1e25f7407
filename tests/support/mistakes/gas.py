"""The gas procedures, each with the mistakes that can touch it, and their sound runs."""

import json

from tests.support.mistakes.trials import Pairing, SoundRun, Subject

_CYLINDERS = {"NO": "12.4 ppm", "SO2": "3.05 ppm", "CO": "245 ppm"}
_MAKES = {
    "nox": ("thermo-42i", "teledyne-t200"),
    "o3": ("thermo-49i", "teledyne-t400"),
    "so2": ("thermo-43i", "teledyne-t100"),
    "co": ("thermo-48i", "teledyne-t300"),
}
_CHANNELS = {"nox": ("no", "no2"), "o3": ("o3",), "so2": ("so2",), "co": ("co",)}
_U = {gas: ["1 %", "0.5 ppb"] for gas in ("NO", "NO2", "O3", "SO2")} | {"CO": ["1 %", "50 ppb"]}
QUICK = {"flush": "20 min", "mean_over": "10 min"}


def _wired(role, driver, **keys):
    return {"driver": driver, "resource": f"TCPIP::{role}.invalid::4001::SOCKET", **keys}


def analyser(role, kind, make=0):
    """`make` is a position in `_MAKES`, `station` or `manual`."""
    if make == "manual":
        return {"driver": "manual", "kind": f"{kind}_analyser"}
    if make == "station":
        unit = "ppm" if kind == "co" else "ppb"
        channels = {c: {"address": 11 + n, "unit": unit} for n, c in enumerate(_CHANNELS[kind])}
        return _wired(role, "bayern-hessen-gas", channels=channels)
    return _wired(role, _MAKES[kind][make])


def source(make, gases=("NO",)):
    """The roles of a calibrator with these cylinders, and ozone."""
    if make == "manual":
        return {"calibrator": {"driver": "manual", "kind": "gas_source"}}
    through = {gas: f"mfc_{gas.lower()}" for gas in gases}
    certificate = {"uncertainty": "1 %", "expires": "2099-12-31"}
    keys = {
        "poll": "5 min",
        "total_flow": "12 l/min",
        "diluent": "mfc_air",
        "controllers": {"mfc_air": {"full_scale": "20 l/min"}}
        | {name: {"full_scale": "500 ml/min"} for name in through.values()},
        "cylinders": {
            f"{gas}-1": {"gas": gas, "value": _CYLINDERS[gas], "through": name, **certificate}
            for gas, name in through.items()
        },
        "ozone": {"range": ["20 ppb", "1 ppm"], "u": "1 %"},
    }
    if make == "teledyne-t700-rest":
        keys["delivered_tags"] = {gas: f"ACT_{gas}" for gas in (*gases, "O3")}
    if make != "dilution-system":
        return {"calibrator": _wired("calibrator", make, **keys)}
    keys["ozone"] |= {"role": "ozone_source", "flow": "3 l/min"}
    parts = dict.fromkeys(keys["controllers"], "alicat-controller")
    parts["ozone_source"] = "thermo-49i-ps"
    roles = {role: _wired(role, driver, poll="5 min") for role, driver in parts.items()}
    return {"calibrator": {"driver": make, **keys}, **roles}


def bench(roles, poll="2 min"):
    return json.dumps({"poll": poll, "wait_for_repair": "10 min", "roles": roles})


def sequence(*tests):
    """Each test is a procedure's name without `gas.`, and its parameters."""
    return json.dumps({"tests": [{"procedure": f"gas.{k}", "parameters": p} for k, p in tests]})


def comparison(levels, reference="G", labs="GAB", **more):
    laboratories = {code: {"analysers": [code.lower()], "u": _U} for code in labs}
    keys = {"levels": levels, "laboratories": laboratories, "means": 1, **QUICK, **more}
    return "programme", keys | ({"reference": reference} if reference else {})


def line(kind, make="teledyne-t700", labs="gab", gases=("NO", "SO2")):
    """A Thermo analyser g, and Teledyne ones a, b, …."""
    return bench(source(make, gases) | {r: analyser(r, kind, int(r != "g")) for r in labs})


def flow_bench(controller="alicat-controller", meter="alicat-meter"):
    roles = {"mfc_no": _wired("mfc_no", controller), "mfc_air": _wired("air", "alicat-controller")}
    by_hand = {"driver": "manual", "kind": "flow_meter"}
    return bench(roles | {"meter": by_hand if meter == "manual" else _wired("meter", meter)})


NOX = [{"zero": ["NO"]}, {"NO": "400 ppb"}, {"NO": "250 ppb", "NO2": "150 ppb"}]
OZONE = [{"zero": ["O3"]}, {"O3": "115 ppb"}, {"O3": "65 ppb"}]
SO2 = [{"SO2": "115 ppb"}, {"zero": ["SO2"]}, {"SO2": "60 ppb"}]
CO = [{"zero": ["CO"]}, {"CO": "8.5 ppm"}, {"CO": "2.8 ppm"}]
CALIBRATION = (
    "calibrate_analyser",
    {
        "analyser": "g",
        "levels": ["400 ppb", "0 ppb", "200 ppb", "100 ppb", "300 ppb"],
        "model": "linear",
        **QUICK,
    },
)
CONVERTER = "converter_efficiency", {"analysers": ["g"], "no2": ["150 ppb"], **QUICK}
HOMOGENEITY = "homogeneity", {"analyser": "g", "level": "200 ppb", **QUICK}
FLOW = "calibrate_flow", {"meter": "meter", "model": "linear", "mean_over": "2 min"}
CONNECTIONS = "connections", {"analysers": ["g", "a"], "doses": ["NO 400 ppb", "NO2 150 ppb"]}


def _subject(name, on, test, device, defect=None, quantity=""):
    return Subject(name, f"gas.{test[0]}", on, sequence(test), device, {}, defect or {}, quantity)


def _paired(subject, *mistakes):
    """Each is a role, a kind and further keys, among them those of the pairing."""
    pairings = []
    for role, kind, *more in mistakes:
        keys = dict(*more)
        unseen = keys.pop("unseen", "")
        pairings.append(Pairing(subject, {"role": role, "kind": kind, **keys}, unseen))
    return pairings


def _at(role, *kinds):
    return [(role, kind) for kind in kinds]


_HIGH, _POOR = {"a": {"gain_error_percent": 30}}, {"converter_percent": 85}
_POINTS, _OWN = "z′", "readings were its own"
_ANY_GAS = _at("calibrator", "dirty_zero_air", "line_not_connected")
_CYLINDER = _at("calibrator", "empty_cylinder", "wrong_cylinder_value", "crossed_cylinders")
_NO_OZONE = ("calibrator", "no_ozone")
_REFERENCE = _at("g", "room_air", "stuck_reading", "leaking_sample_line")
_PARTICIPANTS = [
    *_at("a", "room_air", "stuck_reading"),
    *_at("b", "room_air", "stuck_reading"),
    ("a", "leaking_sample_line", {"value": 23, "unseen": _OWN}),
    ("a", "swapped_analysers", {"unseen": _OWN}),
]

PAIRINGS = [
    *_paired(
        _subject("NO comparison", line("nox"), comparison(NOX), "A", _HIGH, _POINTS),
        *(*_ANY_GAS, *_CYLINDER, _NO_OZONE, *_REFERENCE, *_PARTICIPANTS),
        ("a", "stuck_reading", {"value": 400, "channel": "no"}),
    ),
    *_paired(
        _subject("its converters", line("nox"), comparison(NOX), "A", {"a": _POOR}, "converter"),
        *(*_CYLINDER[:2], _NO_OZONE, ("a", "room_air")),
        ("a", "stuck_reading", {"channel": "no2"}),
    ),
    *_paired(
        _subject("O3 consensus", line("o3"), comparison(OZONE, None), "A", _HIGH, _POINTS),
        *(*_ANY_GAS, _NO_OZONE, *_PARTICIPANTS),
    ),
    *_paired(
        _subject("SO2, by hand", line("so2", "manual"), comparison(SO2), "A", _HIGH, _POINTS),
        *(*_ANY_GAS, *_CYLINDER, *_REFERENCE[:2], ("a", "stuck_reading")),
        ("a", "room_air", {"unseen": "a was on the line"}),
    ),
    *_paired(
        _subject("CO consensus", line("co", "manual"), comparison(CO, None), "A", _HIGH, _POINTS),
        *(*_CYLINDER, ("a", "room_air")),
    ),
    *_paired(
        _subject(
            "analyser calibration",
            line("nox", labs="g"),
            CALIBRATION,
            "g",
            {"g": {"curvature_percent": -12}},
        ),
        *(*_CYLINDER, ("calibrator", "line_not_connected"), *_REFERENCE[:2]),
        ("calibrator", "dirty_zero_air", {"unseen": "at its dose"}),
        ("calibrator", "wrong_cylinder_value", {"value": -10, "unseen": "at its dose"}),
        ("g", "leaking_sample_line", {"unseen": "at its dose"}),
    ),
    *_paired(
        _subject("converter", line("nox", "dilution-system", "g"), CONVERTER, "g", {"g": _POOR}),
        *(*_ANY_GAS, *_CYLINDER, ("ozone_source", "no_ozone"), *_REFERENCE),
        *_at("mfc_no", "no_supply", "stuck_reading"),
        ("calibrator", "wrong_cylinder_value", {"value": -5}),
        ("g", "stuck_reading", {"channel": "no2"}),
    ),
    *_paired(
        _subject(
            "homogeneity",
            line("o3", labs="g"),
            HOMOGENEITY,
            "calibrator",
            {"calibrator": {"line_loss_percent": 3}},
        ),
        *(*_ANY_GAS, _NO_OZONE, *_REFERENCE, ("g", "last_port_open")),
        ("g", "stuck_reading", {"value": 200}),
        ("g", "not_moved", {"unseen": "was moved"}),
    ),
    *_paired(
        _subject(
            "homogeneity of SO2",
            line("so2", labs="g"),
            ("homogeneity", HOMOGENEITY[1] | {"gas": "SO2", "level": "100 ppb"}),
            "calibrator",
            {"calibrator": {"line_loss_percent": 3}},
        ),
        *_CYLINDER,
    ),
    *_paired(
        _subject(
            "flow calibration", flow_bench(), FLOW, "mfc_no", {"mfc_no": {"curvature_percent": 8}}
        ),
        *_at("meter", "on_wrong_controller", "stuck_reading"),
        *_at("mfc_no", "no_supply", "stuck_reading"),
        ("meter", "leak_before_meter", {"value": 60}),
        ("meter", "leak_before_meter", {"unseen": "all the flow"}),
    ),
    *_paired(
        _subject("connections", line("nox", labs="ga"), CONNECTIONS, "a"),
        *(*_ANY_GAS, *_CYLINDER, _NO_OZONE, *_at("a", "room_air", "stuck_reading")),
    ),
    *_paired(
        _subject(
            "connections of a meter",
            flow_bench(),
            ("connections", {"controller": "mfc_no", "meter": "meter"}),
            "meter",
        ),
        *(("meter", "on_wrong_controller"), ("mfc_no", "no_supply")),
    ),
]


def _sound_analyser(random):
    truth = {"gain_error_percent": random.uniform(-2, 2), "zero_offset_nmol": random.uniform(-1, 1)}
    truth["converter_percent"] = random.uniform(97, 100)
    return truth | random.choice(
        [
            {},
            {"noise_nmol": random.uniform(0.5, 2)},
            {"response_s": random.uniform(60, 300)},
            {"resolution_nmol": random.choice([0.5, 1])},
            {"noise_nmol": 0},
        ]
    )


def _sound_flow(random, test):
    controller = random.choice(["alicat-controller", "bronkhorst-controller"])
    meter = random.choice(["alicat-meter", "bronkhorst-meter", "drycal", "tsi-flow", "manual"])
    truth = {
        "mfc_no": {"error_percent": random.uniform(-8, 8), "response_s": random.uniform(0.5, 10)},
        "meter": {"noise_percent": random.uniform(0.05, 0.5)},
    }
    name = f"{test[0]}, {controller}, {meter}"
    return SoundRun(name, flow_bench(controller, meter), sequence(test), truth)


def sound_run(random):
    """Any procedure, source and make, with errors that a working laboratory has."""
    names = ("comparison", "consensus", "calibration", "converter", "homogeneity", "connections")
    if (name := random.choice([*names, "comparison", "flow"])) == "flow":
        tried = "connections", {"controller": "mfc_no", "meter": "meter"}
        return _sound_flow(random, random.choice([FLOW, FLOW, tried]))
    kind = "nox" if name == "converter" else random.choice(list(_MAKES))
    gas = "NO" if kind == "nox" else kind.upper()
    levels = {"nox": NOX, "o3": OZONE, "so2": SO2, "co": CO}[kind]
    top = {"NO": 400, "O3": 200, "SO2": 115, "CO": 8500}[gas]
    make = random.choice(["dilution-system", "teledyne-t700", "teledyne-t700-rest", "manual"])
    standards = [f"{top * share:g} ppb" for share in (1, 0, 0.5, 0.25, 0.75)]
    doses = [f"{gas} {top} ppb", *["NO2 150 ppb"] * (gas == "NO")]
    test, roles = {
        "comparison": (comparison(levels), "gab"),
        "consensus": (comparison(levels, None, "GABC"), "gabc"),
        "calibration": (
            (
                "calibrate_analyser",
                {"analyser": "g", "gas": gas, "levels": standards, **QUICK}
                | ({"u_gas": "1 %"} if make == "manual" else {}),
            ),
            "g",
        ),
        "converter": (CONVERTER, "g"),
        "homogeneity": (("homogeneity", HOMOGENEITY[1] | {"gas": gas, "level": f"{top} ppb"}), "g"),
        "connections": (("connections", {"analysers": ["g", "a"], "doses": doses}), "ga"),
    }[name]
    makes = {role: random.choice([0, 0, 1, 1, "station", "manual"]) for role in roles}
    on = source(make, ["NO" if gas == "O3" else gas])
    on |= {role: analyser(role, kind, makes[role]) for role in roles}
    truth = {role: _sound_analyser(random) for role in roles}
    truth["calibrator"] = {
        "cylinder_error_percent": random.uniform(-2, 2),
        "flush_s": random.uniform(30, 180),
    }
    if make == "dilution-system":
        truth["ozone_source"] = {"error_percent": random.uniform(-3, 3)}
        truth["mfc_air"] = {"error_percent": random.uniform(-1, 1)}
    poll = random.choice(["1 min", "2 min", "5 min"])
    return SoundRun(f"{name} of {gas}, {make}, {makes}", bench(on, poll), sequence(test), truth)
