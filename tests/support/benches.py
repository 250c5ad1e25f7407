"""Benches for EN 16450's laboratory tests. They poll seldom, so that they rehearse quickly."""

from ruamel.yaml import YAML


def wired(driver, host, options=""):
    return f"{{driver: {driver}, resource: 'TCPIP::{host}.invalid::1::SOCKET', {options}}}"


_CHANNELS = (
    "concentration: {address: 1, unit: mg/m3}, sample_flow: {address: 2, unit: l/min}, "
    "ambient_temperature: {address: 3, unit: degC}, ambient_pressure: {address: 4, unit: kPa}, "
    "sample_temperature: {address: 5, unit: degC}, inlet_temperature: {address: 6, unit: degC}"
)
ROLES = {
    "ams1": wired("teledyne-t640", "ams1", "frozen_after: 30 min"),
    "ams2": wired("bayern-hessen", "ams2", f"frozen_after: 30 min, channels: {{{_CHANNELS}}}"),
    "chamber": wired("weiss-simserv", "chamber"),
    "mains": wired("chroma-61600", "mains"),
    "flow_reference": wired("alicat-meter", "meter"),
    "climate_reference": wired("vaisala", "probe", "has_pressure: true"),
    "valves": wired("adam-relays", "relays", "valves: {ams1.zero_air: 0, ams2.zero_air: 1}"),
}
DC_SUPPLY = wired("keysight-e36312a", "dc", "nominal_voltage: 12 V")
HUMIDIFIER = {
    "dry": wired("alicat-controller", "dry"),
    "wet": wired("alicat-controller", "wet"),
    "probe": wired("vaisala", "humid"),
    "humidifier": "{driver: mixing-humidifier, dry: dry, wet: wet, probe: probe, "
    "total_flow: 40 l/min}",
}
INTERLOCK = """
interlocks:
  - {channel: climate_reference.temperature, trip_above: 30 degC, resume_below: 25 degC,
     settle: 20 min, silence: 40 min, action: %s}
"""


def bench(poll="5 min", extra="", **roles):
    """The usual roles with these changed. None removes one."""
    lines = [f"  {name}: {keys}" for name, keys in (ROLES | roles).items() if keys]
    return "\n".join([f"poll: {poll}", "roles:", *lines, extra])


def sequence(*tests, extra=""):
    """Each test is a procedure's name after `en16450.`, then any parameters after a space."""
    parts = [test.partition(" ") for test in tests]
    lines = [
        f"  - {{procedure: en16450.{name}, parameters: {{{rest}}}}}" for name, _, rest in parts
    ]
    return "\n".join(["tests:", *lines, extra])


def scenario(*faults, extra="", **truths):
    """Both monitors are quiet enough for the few readings, unless a truth says otherwise."""
    quiet = {"noise_ugm3": 0.03, "zero_wander_ugm3": 0}
    read = YAML(typ="safe").load
    truth = {"ams1": quiet, "ams2": quiet}
    for role, text in truths.items():
        truth[role] = truth.get(role, {}) | read(f"{{{text}}}")
    return f"truth: {truth}\nfaults: [{', '.join(f'{{{fault}}}' for fault in faults)}]\n{extra}"
