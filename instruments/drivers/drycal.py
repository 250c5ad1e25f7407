"""Mesa Labs (Bios) DryCal piston provers. Each reading takes one stroke."""

from instruments.capabilities import FlowMeter
from instruments.config.units import Seconds, SecondsOrZero, convert
from instruments.driver import WireDriver, number
from instruments.errors import ReplyError
from instruments.evidence import About, Unconfirmed
from instruments.options import WireOptions
from instruments.readings import STANDARD_HPA, Identity, Reading, flow_readings

# With an s in front, at 760 mmHg and the line's own reference temperature.
_FLOWS = {"ccm": "ml/min", "ml/min": "ml/min", "lpm": "l/min", "l/min": "l/min"}
_TEMPERATURES = {"c": "degC", "f": "degF"}
_PRESSURES = {"mmhg": "mmHg", "mbar": "mbar", "kpa": "kPa", "psi": "psi"}
_FIELDS = 15  # up to the date


class DryCalOptions(WireOptions):
    timeout: Seconds = 60.0
    pause: SecondsOrZero = 0.1
    measure_command: str = "$GET DS DC"


def _quantity(digits: str, unit: str, known: dict[str, str], target: str) -> float:
    if unit.lower() not in known:
        raise ReplyError(f"'{unit}' is none of the units {', '.join(known)}")
    return convert(number(digits), known[unit.lower()], target)


class DryCal(WireDriver, FlowMeter):
    OPTIONS = DryCalOptions
    TERMINATION = "\r"
    CHANNELS = (*FlowMeter.CHANNELS, "standard_flow")
    ABOUT = About("DryCal ML-500, 800, 1020", "9600 8N1", "the protocol document, a public driver")
    UNCONFIRMED = (
        Unconfirmed(
            "that a Defender measures on the same command",
            "measure_command",
            "the reply must name its units",
        ),
    )
    config: DryCalOptions

    def identify(self) -> Identity:
        product, _, serial, revision, *_ = self._fields("$GET PI DC", 4)
        return Identity(f"DryCal {product}", serial, revision)

    def measure(self) -> list[Reading]:
        if number(self._fields("$GET WAI DC", 1)[0]):
            raise ReplyError("the piston is still moving. End continuous measuring on the panel")
        fields = self._fields(self.config.measure_command, _FIELDS)
        unit = fields[2].lower()
        flow = _quantity(fields[0], unit.removeprefix("s"), _FLOWS, "l/min")
        own = (
            _quantity(fields[5], fields[6], _TEMPERATURES, "degC"),
            _quantity(fields[7], fields[8], _PRESSURES, "hPa"),
        )
        if not unit.startswith("s"):
            if fields[9]:
                raise ReplyError("a volumetric flow comes with a reference temperature")
            return flow_readings(flow, own, own, (), unit)
        reference = _quantity(fields[9], fields[10], _TEMPERATURES, "degC"), STANDARD_HPA
        flags = () if number(fields[11]) == 1 else ("gas factor",)
        return flow_readings(flow, reference, own, flags, unit)

    def _fields(self, command: str, least: int) -> list[str]:
        reply = self.ask(command)
        fields = [field.strip(" \0") for field in reply.split(",")]
        if len(fields) < least or fields[0].startswith("!NAK") or not reply.isascii():
            raise ReplyError(f"'{command}' was answered with {reply!r:.80}")
        return fields
