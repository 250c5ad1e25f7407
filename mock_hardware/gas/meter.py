"""A flow meter that can also be put on the outlet of a flow controller."""

from mock_hardware.model.flow import FlowController, FlowMeter
from mock_hardware.model.world import ROOM_CELSIUS, ROOM_HPA


class OutletMeter(FlowMeter):
    def connect(self) -> None:
        super().connect()
        self._controllers = self.world.all(FlowController)

    def sense(self) -> dict[str, float]:
        for controller in self._controllers:
            if self.world.fitted(controller.name, "outlet_meter") == self.name:
                noise = self.truth.noise_percent * self.noise.normal(self.world.time)
                flow = controller.state["flow"] * (1 + (self.truth.error_percent + noise) / 100)
                return self.frame(flow, ROOM_CELSIUS, ROOM_HPA)
        return super().sense()
