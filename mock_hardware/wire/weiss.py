"""Weiss SimServ."""

from mock_hardware.model.climate import Chamber
from mock_hardware.wire.base import LineWire

_VARIABLES = {"1": "temperature", "2": "humidity"}


class WeissWire(LineWire):
    REPLY_END = "\r\n"
    device: Chamber

    def answer(self, line: str) -> str:
        command, *arguments = line.split("\xb6")
        try:
            value = self._carry_out(command, arguments[1:])
        except (LookupError, ValueError):
            return "-6"
        return "-5" if value is None else "\xb6".join(filter(None, ("1", value)))

    def _carry_out(self, command: str, arguments: list[str]) -> str | None:
        state = self.device.state
        match command:
            case "10012":
                return "3" if state["running"] else "1"
            case "10017":
                return "44444"
            case "11001":
                state[_VARIABLES[arguments[0]]] = float(arguments[1])
            case "11002":
                return f"{state[_VARIABLES[arguments[0]]]:.4f}"
            case "11004":
                return f"{self.device.shown()[_VARIABLES[arguments[0]]]:.4f}"
            case "14001":
                state[self._output(arguments[0])] = bool(int(arguments[1]))
            case "14003":
                return str(int(state[self._output(arguments[0])]))
            case "19210":
                return "0"
            case "19015":
                pass
            case _:
                return None
        return ""

    def _output(self, number: str) -> str:
        options = self.device.options
        outputs = {
            options["start_output"]: "running",
            options["humidity_output"]: "humidity_control",
        }
        return outputs[int(number)]
