"""A flow controller with the faults and mistakes that its calibration must tell apart."""

from mock_hardware.mistakes import STUCK, MistakeKind
from mock_hardware.model.device import lagged
from mock_hardware.model.flow import ControllerTruth, FlowController


class BentTruth(ControllerTruth):
    #: The error of what it shows that grows with the flow, at 0.5 l/min.
    curvature_percent: float = 0.0


class GasController(FlowController):
    TRUTH = BentTruth
    MISTAKES = {  # noqa: RUF012
        **FlowController.MISTAKES,
        **STUCK,
        "no_supply": MistakeKind("the valve before it is shut, so that nothing flows"),
    }
    MAIN_CHANNEL = "standard_flow"

    def advance(self, seconds: float) -> None:
        if "no_supply" in self.mistakes:
            self.state["flow"] = lagged(self.state["flow"], 0.0, seconds, self.truth.response_s)
        else:
            super().advance(seconds)

    def sense(self) -> dict[str, float]:
        values = super().sense()
        gain = 1 + self.truth.curvature_percent / 100 * self.state["flow"] / 0.5
        return {name: x * gain if name.endswith("_flow") else x for name, x in values.items()}

    def stuck_with(self, channel: str) -> tuple[str, ...]:
        flows = ("volumetric_flow", "standard_flow")
        return flows if channel in flows else (channel,)
