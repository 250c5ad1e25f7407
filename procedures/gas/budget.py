"""What a mixture takes, worked out before anything flows: set-points, uncertainty and gas."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from analysis.calibration.dilution import Diluted, Stream, dilute
from instruments.gas.recipe import Recipe, recipe
from instruments.gas.supply import SupplyOptions
from procedures.gas.levels import Level


@dataclass(frozen=True)
class Budget:
    """`dosed` holds each gas before any reaction, and `litres` what each cylinder gives."""

    level: Level
    seconds: float
    recipe: Recipe
    dosed: Mapping[str, Diluted]
    litres: Mapping[str, float]


def budget(supply: SupplyOptions, level: Level, seconds: float) -> Budget:
    """Raises LimitError if the source cannot make the level."""
    plan = recipe(supply, level.mixture)

    def stream(name: str, flow: float) -> Stream:
        controller = supply.controllers[name]
        u_absolute = controller.u_full_scale / 100 * controller.full_scale
        return Stream(name, flow, controller.u_reading / 100, u_absolute)

    streams = {dose.gas: stream(dose.controller, dose.flow) for dose in plan.doses}
    streams["zero air"] = stream(supply.diluent, plan.diluent)
    parents = {}
    for dose in plan.doses:
        cylinder = supply.cylinders[dose.cylinder]
        parents[dose.gas] = cylinder.value, cylinder.uncertainty / cylinder.k
    dosed = {gas: Diluted(0.0, {"zero air": supply.u_zero(gas)}) for gas in level.gases}
    if (ozone := supply.ozone) and ozone.flow:
        streams["O3"] = Stream("ozone carrier", ozone.flow, ozone.u_flow / 100)
        parents |= {"O3": (plan.ozone, ozone.u)} if plan.ozone else {}
    elif ozone and plan.ozone:  # generated in the total flow, and so not diluted
        parts = {"parent gas": plan.ozone * ozone.u / 100, "zero air": supply.u_zero("O3")}
        dosed["O3"] = Diluted(plan.ozone, parts)
    sources = {dose.gas: dose.cylinder for dose in plan.doses}
    for gas, (parent, percent) in parents.items():
        others = [other for name, other in streams.items() if name != gas]
        source = Diluted(parent, {f"parent gas {sources.get(gas, gas)}": parent * percent / 100})
        dosed[gas] = dilute(source, streams[gas], others, supply.u_zero(gas))
    dosed.pop("NO2", None)
    litres = {dose.cylinder: dose.flow * seconds / 60 for dose in plan.doses}
    return Budget(level, seconds, plan, dosed, litres)


def consumption(budgets: Iterable[Budget]) -> dict[str, float]:
    """Litres from each cylinder."""
    litres: Counter[str] = Counter()
    for one in budgets:
        litres.update(one.litres)
    return dict(litres)


def expired(supply: SupplyOptions, cylinders: Iterable[str], utc: float) -> str:
    """Why these cylinders cannot be used up to that time, if they cannot."""
    day = datetime.fromtimestamp(utc, UTC).date()
    return "; ".join(
        f"the cylinder {name} of {cylinder.gas} will have expired by "
        f"{day}: its certificate ends on {cylinder.expires}. Replace it, or have it recertified"
        for name in cylinders
        if (cylinder := supply.cylinders[name]).expires < day
    )
