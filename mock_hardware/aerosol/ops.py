"""A TSI OPS 3330, as the simulated sizer's counts in its own channels. Optics are not modelled."""

import re
from bisect import bisect

from mock_hardware.aerosol.sizer import Sizer
from mock_hardware.model.world import ROOM_CELSIUS, ROOM_HPA, ROOM_HUMIDITY
from mock_hardware.wire.base import LineWire

_CUT_POINTS = (
    *(0.300, 0.374, 0.465, 0.579, 0.721, 0.897, 1.117, 1.391, 1.732),
    *(2.156, 2.685, 3.343, 4.162, 5.182, 6.451, 8.031, 10.000),
)


class OpsWire(LineWire):
    REPLY_END = "\r\n"
    device: Sizer

    def answer(self, line: str) -> str:
        device, state = self.device, self.device.state
        is_running = state["running"] and state["sampled"] < state["seconds"]
        if line == "MSTART":
            state["pumps"] = True
            device.start()
        elif line == "MSTOP":
            state["running"] = False
        elif line == "MUPDATE":
            state["seconds"] = state.pop("written", state["seconds"])
        elif length := re.match(r"WMODELOG [^,]+,[^,]+,(\d+):(\d+):(\d+),1,1,", line):
            state["written"] = int(length[1]) * 3600 + int(length[2]) * 60 + int(length[3])
        elif line == "RMLOGGEDBINS":
            return self._bins()
        else:
            air = f"{ROOM_CELSIUS + 4},0,{ROOM_HUMIDITY},{ROOM_HPA / 10}"
            return {
                "RDMN": "3330",
                "RDSN": str(device.serial),
                "RDBS": "1.4",
                "MSTATUS": "Running" if is_running else "Idle",
                "RMODECHSETUP": "16," + ",".join(f"{point:.3f}" for point in _CUT_POINTS),
                "RMUNITMEAS": f"0,0,0,{state['dead']:.6f},{air},",
            }.get(line, "ERROR")
        return "OK"

    def _bins(self) -> str:
        bins, state = [0] * len(_CUT_POINTS), self.device.state
        for channel, count in enumerate(self.device.counts()):
            bins[bisect(_CUT_POINTS, 0.486968 * 10 ** ((channel + 0.5) / 32)) - 1] += count
        head = f"{state['sampled']:.0f},{state['sampled']:.0f},{int(not state['flags'])}"
        return f"{head}\r\n{','.join(map(str, bins))},"
