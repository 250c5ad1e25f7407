"""Gas benches and sequences, made from the starters."""

from rig.files.starters import starters

BENCH = starters()["bench.yaml"].decode()
ILC = starters()["ilc.yaml"].decode()
PROGRAMME = (
    ILC[: ILC.index("  - procedure: gas.connections")]
    + ILC[ILC.index("  - procedure: gas.programme") :]
)
#: For tests that need no more than a few readings of each mean.
SLOW_BENCH = BENCH.replace("poll: 1 min ", "poll: 5 min ")
T700_BENCH = """
poll: 5 min
roles:
  calibrator:
    driver: teledyne-t700
    resource: TCPIP::t700.invalid::3000::SOCKET
    total_flow: 5 l/min
    diluent: air
    controllers:
      air: {full_scale: 10 l/min}
      high: {full_scale: 100 ml/min}
      low: {full_scale: 20 ml/min}
    ozone: {range: [20 ppb, 1 ppm], u: 1 %}
    cylinders:
      no: {gas: NO, value: 50 ppm, uncertainty: 1 %, expires: 2099-12-31, through: [high, low]}
      co: {gas: CO, value: 2000 ppm, uncertainty: 1 %, expires: 2099-12-31, through: [high, low]}
  reference_nox: {driver: thermo-42i, resource: 'TCPIP::42i.invalid::9880::SOCKET'}
"""


def programme(*levels):
    """The starter's laboratories, with these levels and without its connection test."""
    return PROGRAMME[: PROGRAMME.index("      levels:")] + f"      levels: [{', '.join(levels)}]\n"


def one_test(procedure, parameters=""):
    return f"tests: [{{procedure: gas.{procedure}, parameters: {{{parameters}}}}}]"
