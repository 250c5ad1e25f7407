"""TSI 4000 thermal meters and DryCal piston provers."""

from mock_hardware.wire.base import LineWire


class TsiFlowWire(LineWire):
    """It is found showing standard flow, at 21.11 °C and 101.3 kPa."""

    REPLY_END = "\r\n"

    def answer(self, line: str) -> str | None:
        device = self.device
        if line in ("SUS", "SUV"):
            device.state["volumetric"] = line == "SUV"
        if line in ("?", "SUS", "SUV", "SG0", "CBT", "CET"):
            return "OK"
        if line != "DAFTP0001":
            return {"MN": "4043", "SN": str(device.serial), "REV": "1.3"}.get(line, "ERR1")
        shown = device.shown()
        flow = shown["standard_flow"] * 294.26 / 273.15 * 101.325 / 101.3
        flow = shown["volumetric_flow"] if device.state.get("volumetric") else flow
        return f"OK\r\n{flow:.2f},{shown['temperature']:.2f},{shown['pressure'] / 10:.2f}"


class DryCalWire(LineWire):
    """An ML-500 in standardised mode at 21.1 °C. Its stroke takes no time."""

    REPLY_END = "\r\n"

    def answer(self, line: str) -> str:
        base = f"ML-500, Base, {self.device.serial}, 2.00"
        if line != "$GET DS DC":
            return {"$GET WAI DC": "0", "$GET PI DC": f"{base},,,"}.get(line, "!NAK 12")
        shown = self.device.shown()
        flow = f"{shown['standard_flow'] * 1000 * 294.25 / 273.15:.2f}"
        own = f"{shown['temperature']:.1f}, C, {shown['pressure'] * 760 / 1013.25:.1f}, mmHg"
        return f"{flow},{flow},sccm, 01,10, {own}, 21.10,C,1.000,1.000,12:35 PM,06/15/00,{base},,,"
