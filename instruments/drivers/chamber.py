"""What the drivers of climate chambers share."""

from typing import Any

from instruments.capabilities import Chamber
from instruments.driver import WireDriver
from instruments.options import Setpoints


class ChamberDriver(WireDriver, Chamber):
    """Its options have `has_humidity`."""

    @classmethod
    def channel_names(cls, options: Any) -> tuple[str, ...]:
        return Chamber.CHANNELS if options.has_humidity else ("temperature",)

    @classmethod
    def setting_names(cls, options: Any) -> tuple[str, ...]:
        return Chamber.SETTINGS if options.has_humidity else ("temperature",)

    @classmethod
    def safe_state(cls, options: Any) -> Setpoints:
        return {"temperature": 21.0} | ({"humidity_control": False} if options.has_humidity else {})
