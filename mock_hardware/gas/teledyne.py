"""Teledyne's gas analysers over Modbus TCP, and the T700's text commands."""

from collections.abc import Mapping, Sequence

from mock_hardware.gas.analyser import Analyser
from mock_hardware.wire.base import LineWire
from mock_hardware.wire.modbus import ModbusWire, float_registers

_REGISTERS = {
    "teledyne-t100": {22: "so2"},
    "teledyne-t200": {30: "nox", 34: "no", 38: "no2"},
    "teledyne-t300": {18: "co"},
    "teledyne-t400": {18: "o3"},
}
_INPUTS = {
    "teledyne-t100": {"zero": 16, "span": 17, "ok": 19, "alarm": 20},
    "teledyne-t200": {"zero": 18, "span": 19, "ok": 21, "alarm": 6},
    "teledyne-t300": {"zero": 15, "span": 16, "ok": 18, "alarm": 20},
    "teledyne-t400": {"zero": 20, "span": 22, "ok": 24, "alarm": 9},
}


class AnalyserWire(ModbusWire):
    device: Analyser

    def input_registers(self) -> bytes:
        options = self.device.options
        at = _REGISTERS[options["driver"]].items()
        return float_registers(68, {n: self.device.in_unit(gas, options["unit"]) for n, gas in at})

    def discrete_inputs(self) -> Sequence[bool]:
        truth, inputs = self.device.truth, _INPUTS[self.device.options["driver"]]
        on = inputs.get(truth.mode), inputs["alarm" if truth.alarm else "ok"]
        return [bit in on for bit in range(32)]


class T700Wire(LineWire):
    """No reply to a `C` command is documented, so it gives none."""

    REQUEST_END = b"\n"
    REPLY_END = "\r\n"

    def answer(self, line: str) -> str | None:
        state, options = self.device.state, self.device.options
        gases = {cylinder["gas"] for cylinder in options["cylinders"].values()}
        gases |= {"O3"} if options["ozone"] else set()
        match line.upper().split():
            case ["C", "STANDBY"]:
                state["making"] = None
            case ["C", "GENERATE", "ZERO"]:
                state["making"] = {}
            case ["C", "GENERATE", value, "PPB", gas] if gas in gases and _is_plain(value):
                state["making"] = {gas.lower(): float(value)}
            case ["C", "GPT", no, "PPB", o3, "PPB"] if _is_plain(no) and _is_plain(o3):
                if {"NO", "O3"} <= gases:
                    state["making"] = {"no": float(no), "o3": float(o3)}
            case ["T", "TARGCONC"]:
                return self._message("TARG", state["making"])
            case ["T", "ACTCONC"]:
                is_on = state["making"] is not None
                return self._message("ACT", self.device.shown() if is_on else None)
        return None

    def _message(self, label: str, mixture: Mapping[str, float] | None) -> str:
        parts = [f"{x:.1f} PPB {gas.upper()}" for gas, x in (mixture or {}).items()]
        mode = "GPT" if len(parts) == 2 else "GENERATE"
        text = "STANDBY" if mixture is None else f"{mode} {','.join(parts) or 'ZERO'}"
        hours, minute = divmod(int(self.device.world.time // 60), 60)
        return f"T {hours // 24 % 365 + 1:03}:{hours % 24:02}:{minute:02} 0700 {label}={text}"


def _is_plain(number: str) -> bool:
    return number.replace(".", "", 1).isdecimal()
