"""The EN 16450 procedures with the mistakes that can touch them, and sound runs of them."""

from tests.support.benches import HUMIDIFIER, ROLES, bench, sequence, wired
from tests.support.mistakes.trials import Pairing, SoundRun, Subject

MONITORS = ("ams1", "ams2")
_FITTINGS = (f"{m}.{fitting}" for fitting in ("zero_air", "span", "humid_air") for m in MONITORS)
_VALVES = ", ".join(f"{name}: {relay}" for relay, name in enumerate(_FITTINGS))
VALVES = {"valves": wired("adam-relays", "relays", f"valves: {{{_VALVES}}}")}
BY_HAND = {"valves": None}
#: Without `frozen_after`, which would find a stuck instrument in another way.
_PLAIN = {name: ROLES[name].replace("frozen_after: 30 min,", "") for name in MONITORS}
_PLAIN["ams1"] = wired("teledyne-t640", "ams1")
_DROP = "filter_pressure_drop: {address: 7, unit: hPa}, concentration:"
WITH_PRESSURE_DROP = {"ams2": _PLAIN["ams2"].replace("concentration:", _DROP)}

#: Mistakes at the monitor that is judged, by kind and value.
STUCK = ("stuck_reading", 0.4), ("stuck_reading", None)
AIR = (("no_zero_air", None), ("crossed_valves", None), *STUCK)
SPAN = (("no_span", None),)
FLOOR = (("clips_at", -0.1),)
FEED = ("wall_socket", None), ("pump_only", None)
CHAMBER = (("outside_chamber", None),)
SWAP = (("swapped_monitors", None),)
METER = (("meter_not_connected", None), ("meter_on_wrong_inlet", None), *SWAP)
SEAL = (("inlet_not_sealed", None), *SWAP)
#: Mistakes at other roles.
STUCK_METER = ({"role": "flow_reference", "kind": "stuck_reading"},)
STUCK_GAUGE = ({"role": "flow_reference", "kind": "stuck_reading", "channel": "pressure"},)
TYPED_LITRES = ({"role": "flow_reference", "kind": "standard_litres"},)
PROBE = (
    {"role": "climate_reference", "kind": "stuck_reading"},
    {"role": "climate_reference", "kind": "outside_chamber"},
    {"role": "chamber", "kind": "stuck_reading"},
)

#: What cannot be seen, with words of the premise that is then unchecked.
_WHOSE_INLET = dict.fromkeys(("swapped_monitors", "meter_on_wrong_inlet"), "not on another")


def _pairings(name, test, poll, defect, own, others=(), roles=VALVES, unseen=(), **more):
    """Each mistake on either monitor. Those at other roles are tried with the first alone."""
    key, file = f"en16450.{test.split()[0]}", bench(poll, **(_PLAIN | roles))
    unseen, truth, found = dict(unseen), more.get("truth", {}), []
    for monitor in more.get("monitors", MONITORS):
        subject = Subject(
            f"{name}, {monitor}",
            key,
            file,
            sequence(test),
            monitor,
            dict.fromkeys(MONITORS, truth),
            {monitor: defect} if defect else {},
            more.get("quantity", ""),
        )
        mistakes = [
            {"role": monitor, "kind": kind} | ({} if value is None else {"value": value})
            for kind, value in own
        ]
        for mistake in [*mistakes, *(others if not found else ())]:
            kind = mistake["kind"]
            found.append(Pairing(subject, mistake, unseen.get(kind, ""), kind == "clips_at"))
    return found


_SHORT = "warm_up: 40 min, result_time: 10 min"
_QUICK = {"thermal_lag_s": 300}
_LEAK = {"leak_percent": 6}
_FLOW = {"flow_error_percent": -7}
_ZERO = {"zero_offset_ugm3": -5}

PAIRINGS = [
    *_pairings(
        "connections", "connections", "2 min", {}, AIR + SPAN + FEED + CHAMBER + METER, PROBE,
    ),
    *_pairings("warm-up", "warm_up warm_up: 1 h", "2 min", {}, STUCK, PROBE),
    *_pairings(
        "parameters", "operational_parameters", "2 min", {"lacks": ["ambient_pressure"]},
        STUCK, PROBE, monitors=("ams1",),
    ),
    *_pairings(
        "range", "measuring_range", "2 min", {"range_ugm3": 900},
        (("no_high_signal", None), ("stuck_reading", 15_000), *STUCK), PROBE,
    ),
    *_pairings(
        "negative", "negative_signals", "1 min", {"clips_negatives": True},
        (("no_negative_signal", None), ("stuck_reading", -10), *AIR, *FLOOR), PROBE,
    ),
    *_pairings("zero", "zero_level", "2 h", _ZERO, AIR + FLOOR, PROBE[:1]),
    *_pairings(
        "zero by hand", "zero_level", "2 h", {"zero_offset_ugm3": 5}, AIR[:1], roles=BY_HAND,
    ),
    *_pairings(
        "flow accuracy", "flow_accuracy warm_up: 40 min", "3 min", {"flow_percent_per_k": 0.2},
        METER + CHAMBER, STUCK_METER + PROBE, truth=_QUICK,
        unseen=_WHOSE_INLET,
    ),
    *_pairings(
        "typed flow", "flow_accuracy warm_up: 40 min", "6 min", {"flow_percent_per_k": 0.34},
        METER[:1], TYPED_LITRES, roles={"flow_reference": "manual"}, truth=_QUICK,
        unseen={"standard_litres": "actual flow"},
    ),
    *_pairings(
        "flow constancy", "flow_constancy interval: 1 min, loadings: [80 %]", "1 h",
        {"flow_percent_at_full_loading": -6}, (("no_loaded_filter", None), *METER), STUCK_METER,
        roles=WITH_PRESSURE_DROP,
        unseen=_WHOSE_INLET | {"no_loaded_filter": "loaded"},
    ),
    *_pairings(
        "leak by rise", "leak_tightness system_volume: 1.5 l, interval: 5 s, settle_window: 2 min",
        "1 min", _LEAK, SEAL, STUCK_GAUGE,
    ),
    *_pairings(
        "leak by meter", "leak_tightness method: flow_meter, interval: 5 s, settle_window: 2 min",
        "1 min", _LEAK, SEAL, STUCK_METER + STUCK_GAUGE,
    ),
    *_pairings(
        "temperature", f"temperature {_SHORT}", "2 min",
        {"span_percent_per_k": 0.5, "zero_ugm3_per_k": -0.2}, AIR + SPAN + CHAMBER + FLOOR, PROBE,
        truth=_QUICK | {"noise_ugm3": 0.3},
    ),
    *_pairings(
        "voltage", f"voltage {_SHORT}", "2 min", {"span_percent_per_percent_voltage": 0.4},
        AIR + SPAN + FEED, PROBE[:1],
    ),
    *_pairings(
        "voltage by hand", f"voltage {_SHORT}", "5 min", {"span_percent_per_percent_voltage": 0.6},
        AIR[:1] + SPAN, roles=BY_HAND, unseen={"no_zero_air": "zero air"},
    ),
    *_pairings(
        "humidity", "humidity", "3 min", {"humidity_effect_ugm3": -4}, AIR + CHAMBER + FLOOR,
        (*PROBE, {"role": "climate_reference", "kind": "stuck_reading", "channel": "humidity"}),
    ),
    *_pairings(
        "humidified air", "humidity method: humidified_air", "5 min", {"humidity_effect_ugm3": 4},
        AIR[:1], ({"role": "probe", "kind": "stuck_reading", "channel": "humidity"},),
        roles=VALVES | HUMIDIFIER,
    ),
    *_pairings(
        "mains failure", "mains_failure warm_up: 20 min", "3 min",
        {"restarts_by_itself": False, "keeps_settings": False}, FEED + STUCK[:1], PROBE[:1],
    ),
    *_pairings(
        "field", "field_comparison site: A, days: 14, interval: 1 h", "30 min", _ZERO, AIR + FLOOR,
        quantity="zero check",
    ),
    *_pairings("status", "status_check", "30 s", {"shown_flow_error_percent": -100}, STUCK),
    *_pairings(
        "sensors", "sensor_check", "20 s", {"temperature_error_k": 3}, CHAMBER, PROBE[:2],
    ),
    *_pairings(
        "flow check", "flow_check", "20 s", _FLOW, METER, STUCK_METER,
        unseen=_WHOSE_INLET,
    ),
    *_pairings(
        "leak check", "leak_check system_volume: 1.5 l, interval: 5 s", "1 min", _LEAK, SEAL,
        STUCK_GAUGE,
    ),
    *_pairings("zero check", "zero_check duration: 2 h", "2 min", _ZERO, AIR + FLOOR),
    *_pairings(
        "mass check", "mass_check span_value: 300 ug/m3", "1 min", {"span_error_percent": -5},
        (*AIR, *SPAN, ("stuck_reading", 300)),
    ),
]  # fmt: skip

_MONITOR_MAKES = (
    wired("teledyne-t640", "{}"),
    wired("thermo-teom1405", "{}", "running_mean: 5 min"),
    _PLAIN["ams2"].replace("ams2.", "{}."),
    wired("palas-fidas", "{}", "channels: {sample_temperature: 26}"),
    wired("thermo-teom1405", "{}", "running_mean: 10 min"),
    "manual",
)
_BAM = wired("metone-bam1020", "{}")
_MAKES = {
    "chamber": ("weiss-simserv", "espec", "watlow-f4t"),
    "mains": ("chroma-61600", "kikusui-pcr", "keysight-ac6800", "gw-instek-asr"),
    "flow_reference": ("alicat-meter", "tsi-flow", "drycal"),
}
#: Each with its poll, and the same for a monitor that gives one value an hour.
_TESTS = (
    ("connections", "2 min", "connections"),
    ("warm_up", "5 min", "warm_up settle_window: 3 h"),
    ("operational_parameters", "2 min", None),
    ("measuring_range", "2 min", "measuring_range duration: 4 h"),
    ("negative_signals", "1 min", "negative_signals duration: 4 h"),
    ("zero_level", "30 min", "zero_level"),
    ("flow_accuracy warm_up: 2 h", "3 min", None),
    ("flow_constancy interval: 1 min, loadings: [50 %]", "30 min", None),
    ("leak_tightness system_volume: 1.5 l, interval: 5 s", "2 min", None),
    ("leak_tightness method: flow_meter, interval: 5 s", "2 min", None),
    ("temperature", "4 min", "temperature result_time: 2 h"),
    ("voltage warm_up: 2 h", "4 min", "voltage result_time: 2 h"),
    ("humidity", "2 min", "humidity result_time: 3 h"),
    ("mains_failure warm_up: 20 min", "3 min", None),
    (
        "field_comparison site: A, days: 2",
        "10 min",
        "field_comparison site: A, days: 2, flush: 2 h",
    ),
    ("status_check duration: 20 min", "1 min", None),
    ("sensor_check", "1 min", None),
    ("flow_check", "30 s", None),
    ("leak_check system_volume: 1.5 l, interval: 5 s", "1 min", None),
    ("zero_check duration: 3 h", "2 min", "zero_check"),
    (
        "mass_check span_value: 300 ug/m3",
        "1 min",
        "mass_check span_value: 300 ug/m3, duration: 4 h",
    ),
)


def sound_run(random):
    """Any makes, with monitors that may be noisy, slow or coarse, in any room air."""
    test, poll, hourly = random.choice(_TESTS)
    has_bam = bool(hourly) and random.random() < 0.15
    makes = _MONITOR_MAKES[:-1] if test.startswith("field") else _MONITOR_MAKES
    roles = {name: random.choice(makes).replace("{}", name) for name in MONITORS}
    if has_bam:
        roles["ams1"], test, poll = _BAM.replace("{}", "ams1"), hourly, "10 min"
    roles |= {name: wired(random.choice(drivers), name) for name, drivers in _MAKES.items()}
    roles |= random.choice((VALVES, VALVES, BY_HAND))
    air = random.choice(({}, {}, {"ambient_ugm3": 2}, {"ambient_ugm3": 8}, {"ambient_ugm3": 40}))
    truth = {
        name: air
        | {
            "noise_ugm3": random.choice((0, 0.05, 0.8, 0.8, 2.5)),
            "response_s": random.choice((10, 120, 120, 900, 3600)),
            "resolution_ugm3": random.choice((0, 0, 0.1, 1)),
            "zero_offset_ugm3": random.uniform(-1.5, 1.5),
            "thermal_lag_s": random.choice((600, 1800, 5400)),
        }
        for name in MONITORS
    }
    truth["climate_reference"] = {"resolution": random.choice((0, 0, 0.1, 0.5))}
    return SoundRun(test, bench(poll, **roles), sequence(test), truth)
