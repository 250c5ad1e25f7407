"""The EN 13205-2 procedures, paired with the mistakes that can touch them."""

import json

from rig.files.starters import EXAMPLES
from tests.support.mistakes.trials import Pairing, SoundRun, Subject

COUNTING = """
poll: 10 min
roles:
  generator: {driver: disperser, feed: aerosol_relays, air: air, air_flow: 30 l/min}
  air: {driver: alicat-controller, resource: "TCPIP::air.invalid::4001::SOCKET"}
  aerosol_relays:
    driver: adam-switches
    resource: TCPIP::relays.invalid::502::SOCKET
    relays: {powder_feed: 0, sampler_line: 1}
  sizer: {driver: tsi-aps-3321, resource: "TCPIP::sizer.invalid::4001::SOCKET", poll: 1 h}
  sampler_flow: {driver: alicat-controller, resource: "TCPIP::flow.invalid::4001::SOCKET"}
  climate_reference:
    {driver: vaisala, resource: "TCPIP::climate.invalid::4001::SOCKET", has_pressure: true}
  wind_tunnel:
    driver: adam-wind-tunnel
    resource: TCPIP::wind.invalid::502::SOCKET
    fan_at_10_v: 4 m/s
    anemometer_at_10_v: 5 m/s
"""
WEIGHING = (EXAMPLES / "en13205" / "bench.yaml").read_text("utf-8").replace("10 min", "30 min")
BY_HAND = """
roles:
  generator: {driver: manual, kind: monodisperse_generator}
  aerosol_relays: {driver: manual, kind: sampler_valve}
  sampler_flow: {driver: manual, kind: flow_controller}
  sizer: {driver: tsi-aps-3321, resource: "TCPIP::sizer.invalid::4001::SOCKET", poll: 1 h}
  climate_reference: manual
  wind_tunnel: manual
  balance: manual
"""
SPHERES = ["1 um", "2 um", "4 um", "9 um"]
CYCLONE = {
    "nominal_flow": "2.2 l/min",
    "model": "lognormal+inlet",
    "sample_time": "5 min",
    "spheres": SPHERES,
    "u_limit": "30 %",
}
_WEIGHED = {
    "exposure": "10 min",
    "settle_time": "5 min",
    "nominal_flow": "2 l/min",
    "u_diameter": "2 %",
    "repeats": 2,
    "u_limit": "30 %",
}
INHALABLE = _WEIGHED | {
    "convention": "inhalable",
    "generator": "dust_feeder",
    "sizes": [f"{size} um" for size in (2, 6, 12, 20, 30, 45, 60, 75, 95)],
    "gsd": 1.25,
}
THORACIC = _WEIGHED | {
    "convention": "thoracic",
    "generator": "orifice",
    "sizes": [f"{size} um" for size in (0.8, 3, 5.5, 8, 10, 12.5, 16, 21, 30)],
    "gsd": 1.05,
    "analysis": "typed",
    "balance": "analyst",
}
_IN_WIND = {"wind_speeds": ["0 m/s", "1 m/s"], "turntable": "wind_tunnel"}
PROBE_ONLY = {
    "tries": ["generator", "balance", "flow"],
    "generator": "orifice",
    "size": "8 um",
}


def sequence(procedure, parameters=None):
    test = {"procedure": f"en13205.{procedure}", "parameters": parameters or {}}
    return json.dumps({"tests": [test]})


def _subject(name, procedure, bench, parameters, device, **more):
    name, text = f"{procedure}, {name}", sequence(procedure, parameters)
    return Subject(name, f"en13205.{procedure}", bench, text, device, **more)


def _cyclone(name, defect, **parameters):
    more = {"defect": {"generator": defect}, "quantity": "expanded"}
    # Curves take longest to fit, so only the subjects whose cut is wrong use them.
    parameters["method"] = "curve" if "d50_um" in defect else "polygonal"
    return _subject(name, "polydisperse", COUNTING, CYCLONE | parameters, "sampler", **more)


def _weighed(name, parameters, defect):
    more = {"defect": {parameters["generator"]: defect}, "quantity": "expanded"}
    return _subject(name, "monodisperse", WEIGHING, parameters, "sampler", **more)


def _chamber(procedure, parameters, defect):
    more = {"defect": {"generator": defect}, "verdict": "invalid"}
    return _subject("a poor aerosol", procedure, COUNTING, parameters, "generator", **more)


def _pairings(subject, **kinds_by_role):
    """A kind may be followed by a colon and words of the premise that cannot show it."""
    return [
        Pairing(subject, {"role": role, "kind": kind}, unseen)
        for role, kinds in kinds_by_role.items()
        for kind, _, unseen in (each.partition(": ") for each in kinds)
    ]


_OF_VALVE = ["crossed_legs", "valve_stuck_on_reference", "valve_stuck_on_sampler"]
_OF_SIZER = ["stuck_reading", "draws_room_air"]
_OF_SPHERES = ["wrong_sphere_density", "no_spheres"]
_LEAKS = ["leak_in_sampler_leg", "leak_in_reference_leg"]
_WRONG_FLOW = "wrong_sampler_flow: drew the flow that was shown"

PAIRINGS = [
    *_pairings(
        _cyclone("a cut too high", {"d50_um": 4.55}),
        generator=[
            "leak_in_sampler_leg",
            "kinked_sampler_leg: both legs were alike",
            "dry_generator",
            "sampler_not_mounted",
            _WRONG_FLOW,
        ],
        aerosol_relays=_OF_VALVE,
        sizer=[*_OF_SIZER, *_OF_SPHERES],
        climate_reference=["stuck_reading: readings of climate_reference"],
    ),
    *_pairings(_cyclone("a cut too low", {"d50_um": 3.4}), generator=["leak_in_reference_leg"]),
    *_pairings(
        _cyclone(
            "blanks, a plateau and a cut too high", {"d50_um": 4.55}, blank=True, plateau=True
        ),
        generator=[*_LEAKS, "kinked_sampler_leg"],
    ),
    *_pairings(
        _cyclone("unlike specimens", {"specimen_spread_percent": 13}),
        generator=["specimen_not_changed: each specimen was fitted"],
    ),
    *_pairings(
        _cyclone("a cut that hangs on the flow", {"flow_exponent": -3.5}),
        generator=["flow_not_through_sampler"],
    ),
    *_pairings(
        _cyclone(
            "an inlet that fails in wind", {"inlet_loss_per_m_s": 0.55}, **_IN_WIND, u_limit="14 %"
        ),
        wind_tunnel=["fan_unplugged", "stuck_reading", "turntable_jammed: turned in the wind"],
    ),
    *_pairings(
        _weighed("an inlet that takes too much", INHALABLE, {"inlet_loss": 0.3}),
        dust_feeder=[
            *(f"{leak}: neither leg leaked" for leak in _LEAKS),
            "dry_generator",
            "hose_off: every specimen drew air",
            "probe_pump_off",
            _WRONG_FLOW,
        ],
        balance=["stuck_reading"],
        climate_reference=["stuck_reading: readings of climate_reference"],
    ),
    *_pairings(
        _weighed("an inlet that fails in wind", INHALABLE | _IN_WIND, {"inlet_loss_per_m_s": 0.4}),
        wind_tunnel=["fan_unplugged", "stuck_reading", "turntable_jammed: turned in the wind"],
    ),
    *_pairings(
        _weighed("typed results, a cut too high", THORACIC, {"d50_um": 12}),
        orifice=[
            "wrong_particle_size: had the stated sizes",
            "sampler_not_mounted: separators were in place",
            "dry_generator",
        ],
    ),
    *_pairings(
        _chamber("stability", {"samples": 12}, {"flicker_percent": 30}),
        generator=["dry_generator", "leak_in_reference_leg"],
        sizer=_OF_SIZER,
        aerosol_relays=_OF_VALVE,
    ),
    *_pairings(
        _chamber("homogeneity", {}, {"inhomogeneity_percent": 30}),
        generator=["dry_generator", "leak_in_reference_leg", "probe_not_moved: probe was moved"],
        sizer=_OF_SIZER,
        aerosol_relays=[f"{kind}: probe was moved" for kind in _OF_VALVE],
    ),
    *_pairings(
        _subject(
            "sizes 15 % too small",
            "sizer",
            COUNTING,
            {"spheres": SPHERES},
            "sizer",
            defect={"sizer": {"size_error_percent": -15}},
            verdict="invalid",
        ),
        sizer=[
            *_OF_SIZER,
            "no_spheres",
            "wrong_sphere_density: size and density that were entered",
        ],
    ),
    *_pairings(
        _subject("with a sizer", "connections", COUNTING, _IN_WIND, "aerosol_relays"),
        generator=[*_LEAKS, "kinked_sampler_leg", "dry_generator"],
        aerosol_relays=_OF_VALVE,
        sizer=_OF_SIZER,
        wind_tunnel=["fan_unplugged", "stuck_reading", "turntable_jammed"],
    ),
    *_pairings(
        _subject("with a balance", "connections", WEIGHING, PROBE_ONLY, "orifice"),
        orifice=["dry_generator", "probe_pump_off"],
        balance=["stuck_reading"],
    ),
]


def _counting_bench(random):
    switched = COUNTING.replace("fan_at_10_v: 4 m/s", "fan_on_relay: 1 m/s")
    bronkhorst = COUNTING.replace("flow: {driver: alicat", "flow: {driver: bronkhorst")
    often = COUNTING.replace("poll: 10 min", "poll: 1 min")
    return random.choice([COUNTING, switched, bronkhorst, often, BY_HAND])


def _aerosol(random):
    """Within 7.6, from a calm aerosol to a restless one."""
    return {
        "per_cm3": random.uniform(250, 600),
        "count_median_um": random.uniform(2.4, 2.9),
        "drift_percent": random.uniform(0, 12),
        "flicker_percent": random.choice([0.1, 0.5, 2, 5]),
        "inhomogeneity_percent": random.uniform(0, 4),
    }


def _specimens(random, d50):
    """Good ones and bad ones."""
    return {
        "d50_um": d50 * random.uniform(0.8, 1.1),
        "sharpness": random.uniform(1.2, 1.55),
        "specimen_spread_percent": random.uniform(0, 6),
        "flow_exponent": random.uniform(-1.2, -0.5),
        "inlet_loss": random.uniform(0.1, 0.49),
    }


def _sensors(random):
    return {
        "climate_reference": {"resolution": random.choice([0, 0.1, 1])},
        "sampler_flow": {"response_s": random.choice([0.5, 3])},
        "wind_tunnel": {"error_percent": random.uniform(-4, 4)},
    }


def _with_sizer(random, procedure):
    sizer = {"size_error_percent": random.uniform(-6, 6), "dead_time_us": random.uniform(1, 4)}
    truth = _sensors(random) | {"generator": _aerosol(random), "sizer": sizer}
    wind = {"wind_speeds": random.choice([["0 m/s"], ["0 m/s"], ["0 m/s", "1 m/s"]])}
    parameters = {"sizer": {"spheres": SPHERES}, "connections": wind}.get(procedure, {})
    convention = ""
    if procedure == "polydisperse":
        cuts = {"respirable": 4.1, "pm2.5": 2.5, "thoracic": 10.2, "pm10": 10}
        convention = random.choice(list(cuts))
        truth["generator"] |= _specimens(random, cuts[convention])
        parameters = CYCLONE | wind | {"convention": convention, "omnidirectional": True}
        parameters |= {"blank": random.random() < 0.5, "time_limit": "4 h"}
        if cuts[convention] > 5:  # the sizer ends at 20 µm
            truth["generator"] |= {"count_median_um": 3.6, "gsd": 2.4, "sharpness": 1.25}
            parameters |= {"largest": "19.5 um"}
        if random.random() < 0.25:
            truth["generator"]["plateau"] = random.uniform(0.85, 1)
            parameters["plateau"] = True
    name = f"{procedure} {convention}".strip()
    return SoundRun(name, _counting_bench(random), sequence(procedure, parameters), truth)


def _with_balance(random, procedure):
    parameters = PROBE_ONLY
    balance = {"noise_ug": random.uniform(0.5, 15), "digit_ug": random.choice([None, 1, 10])}
    aerosol = _aerosol(random) | {"mg_per_m3": random.uniform(90, 240)}
    if procedure == "monodisperse":
        parameters = random.choice([INHALABLE, INHALABLE | _IN_WIND, THORACIC])
        parameters = parameters | {"seed": random.randrange(1000)}
        aerosol |= _specimens(random, 10.2)
    truth = _sensors(random) | {parameters["generator"]: aerosol}
    truth[parameters.get("balance", "balance")] = balance
    name = f"{procedure} {parameters.get('convention', 'with a balance')}"
    return SoundRun(name, WEIGHING, sequence(procedure, parameters), truth)


def sound_run(random):
    counted = ["polydisperse"] * 4 + ["connections", "stability", "homogeneity", "sizer"]
    weighed = ["monodisperse"] * 2 + ["connections"]
    kinds = [(_with_sizer, name) for name in counted] + [(_with_balance, name) for name in weighed]
    make, procedure = random.choice(kinds)
    return make(random, procedure)
