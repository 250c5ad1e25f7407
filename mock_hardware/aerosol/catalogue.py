"""The stand-ins for aerosol generation, sizing and weighing."""

from mock_hardware.model.device import Device
from mock_hardware.wire.base import StandIn

BY_DRIVER: dict[str, StandIn] = {}
BY_KIND: dict[str, type[Device]] = {}
