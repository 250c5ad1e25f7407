"""Espec P300."""

from mock_hardware.model.climate import Chamber
from mock_hardware.wire.base import LineWire


class EspecWire(LineWire):
    REQUEST_END = b"\n"
    REPLY_END = "\r\n"
    device: Chamber

    def answer(self, line: str) -> str | None:
        if (address := self.device.options.get("bus_address")) is not None:
            to, _, line = line.partition(",")
            if to != str(address):
                return None
        if line.endswith("?"):
            return self._query(line) or "NA:CMD ERR"
        try:
            return self._command(*line.replace(" ", "").split(",")) or f"OK:{line}"
        except (TypeError, ValueError):
            return "NA:PARA ERR"

    def _query(self, query: str) -> str | None:
        state, humid = self.device.state, self.device.options["has_humidity"]
        shown, mode = self.device.shown(), "CONSTANT" if state["running"] else "STANDBY"
        celsius, percent = f"{shown['temperature']:.1f}", f"{shown['humidity']:.0f}" * humid
        wanted = f"{state['humidity']:.0f}" if state["humidity_control"] else "OFF"
        return {
            "MON?": f"{celsius},{percent},{mode},0",
            "TEMP?": f"{celsius},{state['temperature']:.1f},140.0,-50.0",
            "HUMI?": f"{percent},{wanted},100,0" if humid else "NA:CONT NOT READY-1",
            "TYPE?": "T,T,P-310,160.0" if humid else "T,P-310,160.0",
            "ROM?": "P3ARCCN 30.00STD",
            "MODE?": mode,
        }.get(query)

    def _command(self, name: str, argument: str) -> str:
        """The refusal, if any."""
        state = self.device.state
        match name, argument:
            case "MODE", "CONSTANT" | "STANDBY":
                state["running"] = argument == "CONSTANT"
            case "TEMP", _ if argument.startswith("S"):
                if not -50 <= float(argument[1:]) <= 140:
                    return "NA:DATA OUT OF RANGE"
                state["temperature"] = float(argument[1:])
            case "HUMI", "SOFF":
                state["humidity_control"] = False
            case "HUMI", _ if argument.startswith("S"):
                state |= {"humidity": int(argument[1:]), "humidity_control": True}
            case _:
                return "NA:CMD ERR"
        return ""
