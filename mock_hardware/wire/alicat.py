"""Alicat firmware 10v20, in its factory units: PSIA, and SLPM at 25 °C and 14.696 PSIA."""

from mock_hardware.model.flow import FlowController
from mock_hardware.wire.base import LineWire

_HPA_PER_PSI = 68.947573
_SLPM_PER_NORMAL = 298.15 / 273.15 * 1013.25 / (14.696 * _HPA_PER_PSI)
_LAYOUT = (
    "ID_ NAME______________________ TYPE_______ WIDTH NOTES___________________",
    "700 Unit ID                    string          1",
    "002 Abs Press                  s decimal     8/3 010 02 PSIA",
    "003 Flow Temp                  s decimal     7/2 002 02 `C",
    "004 Volu Flow                  s decimal     9/4 007 02 LPM",
    "005 Mass Flow                  s decimal     9/4 007 02 SLPM",
    "037 Mass Flow Setpt            s decimal     9/4 007 02 SLPM",
    "703 Gas                        string          6",
    "701 *Error                     string          3 ADC",
)


class AlicatWire(LineWire):
    def answer(self, line: str) -> str | None:
        unit = self.device.options["unit_id"]
        if line[:1] != unit:
            return None
        lines = self._lines(line[1:].strip())
        return "\r".join(f"{unit} {text}" for text in lines) if lines else "?"

    def _lines(self, command: str) -> list[str]:
        controls, state = isinstance(self.device, FlowController), self.device.state
        match command.split():
            case []:
                return [self._frame(controls)]
            case ["VE"]:
                return ["  10v20.0-R24 Jan  9 2025,15:04:07"]
            case ["??M*"]:
                model = "MC-50SLPM-D" if controls else "MW-50SLPM-D"
                return [f" M04 Model Number {model}", f" M05 Serial Number {self.device.serial}"]
            case ["??D*"]:
                rows = [row for row in _LAYOUT if controls or "Setpt" not in row]
                return [f"D{number:02} {row}" for number, row in enumerate(rows)]
            case ["DCFRT", "S"]:
                return ["+025.00 2 `C"]
            case ["DCFRP", "S"]:
                return ["+14.696 10 PSIA"]
            case ["LS", value] if controls and value.replace(".", "", 1).isdecimal():
                state["standard_flow"] = float(value) / _SLPM_PER_NORMAL
                return [f"{float(value):+09.4f} {float(value):+09.4f} 7 SLPM"]
        return []

    def _frame(self, controls: bool) -> str:
        shown = self.device.shown()
        flows = [shown["volumetric_flow"], shown["standard_flow"] * _SLPM_PER_NORMAL]
        if controls:
            flows.append(self.device.state["standard_flow"] * _SLPM_PER_NORMAL)
        conditions = f"{shown['pressure'] / _HPA_PER_PSI:+08.3f} {shown['temperature']:+07.2f}"
        return f"{conditions} {' '.join(f'{flow:+09.4f}' for flow in flows)}    Air"
