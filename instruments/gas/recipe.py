"""The set-points that make a mixture, from the bench file alone."""

from dataclasses import dataclass
from itertools import product

from instruments.errors import LimitError
from instruments.gas.capabilities import Mixture
from instruments.gas.fractions import describe
from instruments.gas.supply import Controller, SupplyOptions


@dataclass(frozen=True)
class Dose:
    gas: str
    cylinder: str
    controller: str
    flow: float


@dataclass(frozen=True)
class Recipe:
    """`ozone` is the generator's own set-point in nmol/mol. Flows are in l/min."""

    doses: tuple[Dose, ...]
    diluent: float
    ozone: float
    ozone_flow: float


def recipe(supply: SupplyOptions, mixture: Mixture) -> Recipe:
    """Each gas takes the controller that it fills best. Raises LimitError if there is no way."""
    choices = [_doses(supply, gas, x) for gas, x in mixture.items() if gas != "O3"]
    ways = (way for way in product(*choices) if len({d.controller for d in way}) == len(way))
    if (doses := next(ways, None)) is None:
        raise LimitError(f"{' and '.join(mixture)} would need the same controller at once")
    ozone_flow = (supply.ozone and supply.ozone.flow) or 0.0
    diluent = supply.total_flow - ozone_flow - sum(dose.flow for dose in doses)
    if not (controller := supply.controllers[supply.diluent]).reaches(diluent):
        cause = _beyond(supply.diluent, controller, diluent)
        raise LimitError(f"the zero air would need {cause}. Change `total_flow`")
    return Recipe(doses, diluent, _ozone(supply, mixture.get("O3", 0.0)), ozone_flow)


def _doses(supply: SupplyOptions, gas: str, fraction: float) -> list[Dose]:
    controllers = supply.controllers
    doses = [
        Dose(gas, name, controller, supply.total_flow * fraction / cylinder.value)
        for name, cylinder in supply.cylinders.items()
        if cylinder.gas == gas
        for controller in cylinder.through
    ]
    if not doses:
        raise LimitError(f"the bench file has no cylinder of {gas}")
    usable = [dose for dose in doses if controllers[dose.controller].reaches(dose.flow)]
    if not usable:
        tried = " or ".join(_beyond(d.controller, controllers[d.controller], d.flow) for d in doses)
        raise LimitError(
            f"no controller can reach {describe(gas, fraction)}: it would need {tried}. "
            "Change the level, the cylinder or `total_flow`"
        )
    return sorted(usable, key=lambda dose: controllers[dose.controller].full_scale / dose.flow)


def _ozone(supply: SupplyOptions, fraction: float) -> float:
    if not fraction:
        return 0.0
    if not (ozone := supply.ozone):
        raise LimitError("the source has no `ozone` generator in the bench file")
    needed = fraction * supply.total_flow / (ozone.flow or supply.total_flow)
    lowest, highest = ozone.range
    if not lowest <= needed <= highest:
        raise LimitError(
            f"{describe('O3', fraction)} would need {needed:.4g} nmol/mol from the ozone "
            f"generator, whose range is {lowest:g} to {highest:g} nmol/mol"
        )
    return needed


def _beyond(name: str, controller: Controller, flow: float) -> str:
    usable = f"{controller.lowest:g} to {controller.full_scale:g} l/min"
    return f"{flow:.4g} l/min from {name} (usable range {usable})"
