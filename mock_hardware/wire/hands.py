"""The simulated technician: a prompt's task comes in as a line of JSON, and the answer goes out."""

import json
from typing import Any

from mock_hardware.model.device import Device
from mock_hardware.wire.base import LineWire


class HandsWire(LineWire):
    REQUEST_END = b"\n"
    REPLY_END = "\n"
    device: Device

    def answer(self, line: str) -> str:
        try:
            return json.dumps({"value": self._do(json.loads(line))})
        except (LookupError, TypeError, ValueError) as error:
            return json.dumps({"error": f"cannot do that: {error!r}"})

    def _do(self, task: dict[str, Any]) -> float:
        world = self.device.world
        match task["do"]:
            case "fit":
                for name in {*self.device.state.get("fitted", ()), *task["fitted"]}:
                    world.fit(name, task["fitted"].get(name))
                self.device.state["fitted"] = list(task["fitted"])
            case "set":
                device = world.devices[task["role"]]
                device.set_by_hand(task["setting"], task["value"], task.get("over", 0.0))
            case "mend":
                return float(world.mend())
            case "read":
                return world.devices[task["role"]].read_by_hand(task["channel"])
            case action if task.get("role"):
                world.devices[task["role"]].act(action)
        return 1.0
