"""A T700's REST interface."""

import json
import re

from mock_hardware.gas.manifold import Manifold
from mock_hardware.wire.base import Wire

_REQUEST = re.compile(rb"(GET|PUT) /api/tag/(\w+)/value HTTP/1\.1\r\n")
_FACTORY = {
    "GAS_GENERATE_MODE": "STBY",
    "GAS_GENERATE_CONTROL": "IDLE",
    "GAS_GENERATE_STATE": "NONE",
    "AUTO_TARG_GAS_NAME": "ZERO",
    **dict.fromkeys(("AUTO_TARG_GAS_UNITS", "GPT_NO_TARG_UNITS", "GPT_O3_TARG_UNITS"), "PPM"),
    **dict.fromkeys(("AUTO_TARG_CONC", "GPT_NO_TARG_CONC", "GPT_O3_TARG_CONC"), "0"),
    **dict.fromkeys(("AUTO_TARG_TOTAL_FLOW", "GPT_TARG_TOTAL_FLOW"), "2"),
}


class TaggedCalibrator(Manifold):
    def reboot(self) -> None:
        super().reboot()
        self.state["tags"] = dict(_FACTORY)

    def connect(self) -> None:
        self.reboot()

    def write(self, tag: str, value: str) -> None:
        tags = self.state["tags"]
        was_idle, tags[tag] = tags["GAS_GENERATE_CONTROL"] == "IDLE", value
        if (tag, value) == ("GAS_GENERATE_CONTROL", "IDLE"):
            tags["GAS_GENERATE_STATE"] = "NONE"
        elif (tag, value) == ("GAS_GENERATE_CONTROL", "APPLY") and was_idle:
            tags["GAS_GENERATE_STATE"] = "APPLIED"  # only the name NONE is documented
            self.state["making"] = self._mixture(tags)

    @staticmethod
    def _mixture(tags: dict[str, str]) -> dict[str, float] | None:
        def ppb(value: str, unit: str) -> float:
            return float(tags[value]) * (1000 if tags[unit] == "PPM" else 1)

        if tags["GAS_GENERATE_MODE"] == "GPT":
            return {
                g.lower(): ppb(f"GPT_{g}_TARG_CONC", f"GPT_{g}_TARG_UNITS") for g in ("NO", "O3")
            }
        if tags["GAS_GENERATE_MODE"] != "AUTO":
            return None
        gas = tags["AUTO_TARG_GAS_NAME"].lower()
        return {} if gas == "zero" else {gas: ppb("AUTO_TARG_CONC", "AUTO_TARG_GAS_UNITS")}


class RestWire(Wire):
    device: TaggedCalibrator

    def request_length(self, data: bytes) -> int:
        head, blank, _ = data.partition(b"\r\n\r\n")
        size = re.search(rb"(?i)content-length: *(\d+)", head)
        length = len(head) + 4 + (int(size[1]) if size else 0)
        return length if blank and len(data) >= length else 0

    def reply(self, request: bytes) -> bytes:
        status, body = "404 Not Found", ""
        if asked := _REQUEST.match(request):
            tag = asked[2].decode()
            if asked[1] == b"PUT" and tag in _FACTORY:
                self.device.write(tag, json.loads(request.partition(b"\r\n\r\n")[2])["value"])
                status = "200 OK"
            elif asked[1] == b"GET" and (value := self._value(tag)) is not None:
                status, body = "200 OK", json.dumps({"name": tag, "value": value})
        return f"HTTP/1.1 {status}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()

    def _value(self, tag: str) -> str | None:
        gases = [gas for gas, own in self.device.options["delivered_tags"].items() if own == tag]
        if gases:
            return f"{sum(self.device.shown().get(gas.lower(), 0.0) for gas in gases):.6f}"
        held: str | None = self.device.state["tags"].get(tag)
        return held
