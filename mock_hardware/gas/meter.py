"""A flow meter that can also be put on the outlet of a flow controller."""

from mock_hardware.gas.manifold import planted
from mock_hardware.mistakes import MistakeKind
from mock_hardware.model.flow import FlowController, FlowMeter
from mock_hardware.model.world import ROOM_CELSIUS, ROOM_HPA


class OutletMeter(FlowMeter):
    MISTAKES = {  # noqa: RUF012
        **FlowMeter.MISTAKES,
        "on_wrong_controller": MistakeKind("it is on the outlet of another flow controller"),
        "leak_before_meter": MistakeKind(
            "some of a controller's flow escapes before it", "per cent of the flow", 10.0
        ),
    }

    def connect(self) -> None:
        super().connect()
        self._controllers = self.world.all(FlowController)

    def sense(self) -> dict[str, float]:
        for controller in self._controllers:
            if self.world.fitted(controller.name, "outlet_meter") == self.name:
                noise = self.truth.noise_percent * self.noise.normal(self.world.time)
                flow = self._from(controller) * (1 + (self.truth.error_percent + noise) / 100)
                return self.frame(flow, ROOM_CELSIUS, ROOM_HPA)
        return super().sense()

    def _from(self, meant: FlowController) -> float:
        if "on_wrong_controller" in self.mistakes:
            return next((c.state["flow"] for c in self._controllers if c is not meant), 0.0)
        return float(meant.state["flow"] * (1 - planted(self, "leak_before_meter") / 100))
