"""A gas source assembled from mass-flow controllers and an ozone source."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from instruments.capabilities import Capability, FlowController
from instruments.config.source import refuse_at
from instruments.driver import Assembly
from instruments.errors import InstrumentError
from instruments.evidence import About
from instruments.gas.capabilities import GasSourceDriver, Mixture, OzoneSource, dosed
from instruments.gas.fractions import BASE, converted
from instruments.gas.recipe import recipe
from instruments.gas.supply import SupplyOptions
from instruments.options import Options
from instruments.quantities.gas import DOSED, GASES
from instruments.readings import Reading, reading


class DilutionOptions(Options, SupplyOptions):
    """Each controller is named after its role."""

    @model_validator(mode="after")
    def _is_plumbed(self) -> Self:
        if self.ozone and not (self.ozone.role and self.ozone.flow):
            raise refuse_at("ozone", "the ozone source needs its `role` and its `flow`")
        fed = [name for cylinder in self.cylinders.values() for name in cylinder.through]
        if twice := [name for name in fed if fed.count(name) > 1]:
            cause = f"two cylinders feed {twice[0]}, and nothing here could switch between them"
            raise refuse_at("cylinders", cause)
        return self


class DilutionSystem(GasSourceDriver, Assembly):
    """What it doses is worked out from its parts' readings, and so from their calibrations."""

    OPTIONS = DilutionOptions
    ABOUT = About("Flow controllers and an ozone source", "those of its parts", "its parts")
    config: DilutionOptions

    @classmethod
    def part_roles(cls, options: Any) -> Mapping[str, type[Capability]]:
        parts: dict[str, type[Capability]] = dict.fromkeys(options.controllers, FlowController)
        return parts | ({options.ozone.role: OzoneSource} if options.ozone else {})

    def make(self, mixture: Mixture | None) -> None:
        if mixture is None:
            self._stand_by()
            return
        config, plan = self.config, recipe(self.config, mixture)
        flows = {dose.controller: dose.flow for dose in plan.doses}
        # Zero air comes first and goes last, so that no undiluted gas reaches the line.
        self.parts.set(config.diluent, "standard_flow", plan.diluent)
        for name in sorted(config.controllers.keys() - {config.diluent}):
            self.parts.set(name, "standard_flow", flows.get(name, 0.0))
        if config.ozone and config.ozone.role:
            self.parts.set(config.ozone.role, "ozone", plan.ozone)

    def _stand_by(self) -> None:
        """A part that is out of reach keeps no other one flowing, but for the zero air."""
        config, errors = self.config, []
        sources = [(config.ozone.role, "ozone")] if config.ozone and config.ozone.role else []
        sources += [
            (name, "standard_flow") for name in config.controllers if name != config.diluent
        ]
        for role, setting in sources:
            try:
                self.parts.set(role, setting, 0.0)
            except InstrumentError as error:
                errors.append(error)
        if errors:
            raise errors[0]
        self.parts.set(config.diluent, "standard_flow", 0.0)

    def measure(self) -> list[Reading]:
        config = self.config
        if self._making is None:
            return [reading(dosed(gas), 0.0, ("standby",)) for gas in DOSED]
        plan = recipe(config, self._making)
        names = [config.diluent, *(dose.controller for dose in plan.doses)]
        keys = [(name, "standard_flow") for name in names]
        if ozone := plan.ozone and config.ozone and config.ozone.role:
            keys.append((ozone, "o3"))
        values: dict[str, float] = {}
        flags: tuple[str, ...] = ()
        for role, channel in keys:
            latest = self.parts.latest(role, channel)
            if latest is None or latest.value is None:
                return [reading(dosed(gas), None) for gas in DOSED]
            values[role], flags = latest.value, flags + latest.flags
        if values[config.diluent] < config.controllers[config.diluent].lowest / 2:
            flags += ("no zero air",)
        total = max(1e-9, plan.ozone_flow + sum(values[name] for name in names))
        fed = {d.gas: config.cylinders[d.cylinder].value * values[d.controller] for d in plan.doses}
        fed["O3"] = values[ozone] * plan.ozone_flow if ozone else 0.0
        return [
            reading(dosed(gas), converted(fed.get(gas, 0.0) / total, BASE, GASES[gas]), flags)
            for gas in DOSED
        ]
