"""The set-points of a test on the gas line, their uncertainties, and the gas that it takes."""

from analysis.rounding import fixed
from instruments.config.units import duration, shown
from instruments.gas.fractions import BASE, converted, describe
from instruments.quantities.gas import GASES
from procedures.gas.base import GasTest
from procedures.gas.budget import Budget, consumption
from rig.reports.gas.numbers import fraction
from rig.reports.model import Table


def document(test: GasTest) -> dict[str, object]:
    budgets = test.budgets()
    levels = [
        {
            "level": str(one.level),
            "seconds": one.seconds,
            "diluent_lpm": one.recipe.diluent,
            "flows_lpm": {dose.controller: dose.flow for dose in one.recipe.doses},
            "ozone_source_nmol": one.recipe.ozone,
            "dosed_nmol": {gas: {"value": d.value, "u": d.u} for gas, d in one.dosed.items()},
        }
        for one in budgets
    ]
    return {"levels": levels, "litres": consumption(budgets)}


def tables(test: GasTest) -> list[Table]:
    """None for a source that a person sets."""
    if not (supply := test.supply):
        return []
    budgets = test.budgets()
    levels = Table(
        f"{test.TITLE}: set-points at 0 °C and 1013.25 hPa, with u by ISO 6145-7",
        ("Level", "Lasts", "Zero air (l/min)", "Set-points", "Dosed, before any reaction"),
        [
            (
                f"{n}. {one.level}",
                duration(one.seconds),
                fixed(one.recipe.diluent, 3),
                _set_points(one),
                _doses(one),
            )
            for n, one in enumerate(budgets, 1)
        ],
    )
    rows = []
    for name, litres in consumption(budgets).items():
        cylinder = supply.cylinders[name]
        certified = (
            f"{cylinder.gas} {cylinder.value / 1000:g} µmol/mol ± {cylinder.uncertainty:g} %"
        )
        rows.append((name, certified, str(cylinder.expires), fixed(litres, 1)))
    return [levels, Table("Cylinders", ("Cylinder", "Certified", "Expires", "Consumed (l)"), rows)]


def _set_points(one: Budget) -> str:
    flows = [f"{dose.controller} {fixed(1000 * dose.flow)} ml/min" for dose in one.recipe.doses]
    ozone = [f"ozone {one.recipe.ozone:.4g} nmol/mol"] if one.recipe.ozone else []
    return ", ".join(flows + ozone)


def _doses(one: Budget) -> str:
    return "; ".join(
        f"{describe(gas, round(dose.value, 6))}, "
        f"u {fraction(converted(dose.u, BASE, GASES[gas]), GASES[gas])} {shown(GASES[gas])}"
        for gas, dose in one.dosed.items()
    )
