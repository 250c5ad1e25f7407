"""What all tests on a gas line share: the source, its checks, and how a level is held."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from analysis.verdicts import Check, Verdict
from instruments.errors import LimitError
from instruments.gas.capabilities import AnalyserOptions, GasAnalyser, GasSource, dosed
from instruments.gas.capabilities import GasSourceDriver as SourceDriver
from instruments.gas.fractions import BASE, converted, describe
from instruments.gas.recipe import recipe
from instruments.gas.supply import SupplyOptions
from instruments.quantities.gas import GASES
from procedures import parameters as p
from procedures.base import BenchProcedure, Need, ParameterError
from procedures.engine.recorder import Channel
from procedures.evidence.premise import Premise
from procedures.gas import parameters as gp
from procedures.gas.budget import Budget, budget, consumption
from procedures.gas.levels import Level, Stage, means_of
from procedures.gas.steps import CheckCylinders, Flush, Generate, Mean
from procedures.gas.witnesses.observations import floor
from procedures.gas.witnesses.standstill import Followed, were_alive
from procedures.record import Record
from procedures.steps.base import Band, Step
from procedures.steps.setting import Set
from procedures.steps.settling import Steady

#: How far a steady reading may still move near zero, in the unit of its gas.
_DRIFT = {"nmol/mol": 0.3, "umol/mol": 0.01}
_WINDOW = 600.0
#: What the cylinder and an analyser may add to the `tolerance` of a dose, in per cent.
_ANALYSED = 5.0


class GasTest(BenchProcedure):
    source: str = p.name("The role that feeds the line", "calibrator")
    flush: float = p.duration("Least time from a new mixture to its measurement", "30 min")
    settle_limit: float = p.duration("Most further time to wait for steady readings", "30 min")
    drift: float = p.amount("Most that a steady reading moves in ten minutes", "%", "0.3 %")
    tolerance: float = p.amount("How far the dose may be from its target", "%", "5 %", 0.1, 50)
    least_excess: float = gp.fraction("Least NO that a titration leaves", "10 nmol/mol")
    other_draw: float = p.amount("What other analysers on the line draw", "l/min", "0 l/min")

    #: The parameter that the levels come from.
    LEVELS_FROM = "levels"

    @property
    @abstractmethod
    def stages(self) -> Sequence[Stage]:
        """Each level, in the order in which they are made."""

    @abstractmethod
    def schedule(self) -> list[tuple[Level, float]]:
        """Each level, and how long it is expected to flow."""

    @abstractmethod
    def analyser_needs(self) -> list[Need]: ...

    @abstractmethod
    def level_steps(self) -> list[Step]: ...

    @property
    def supply(self) -> SupplyOptions | None:
        """None for a source that a person sets."""
        options = self.bench.roles[self.source].options
        return options if isinstance(options, SupplyOptions) else None

    @property
    def dose_share(self) -> float:
        """How far from a dose an analyser may read, and still confirm it."""
        return (self.tolerance + _ANALYSED) / 100

    def is_automatic(self) -> bool:
        """Whether a step that only gathers evidence asks nothing of a person."""
        return not any(self.bench.roles[need.role].is_manual for need in self.needs())

    def needs(self) -> list[Need]:
        return [Need("source", self.source, GasSource), *self.analyser_needs()]

    def budgets(self) -> list[Budget]:
        supply = self.supply
        return [budget(supply, *entry) for entry in self.schedule()] if supply else []

    def has_gas_for(self, schedule: Iterable[tuple[Level, float]]) -> bool:
        """Whether each cylinder's `content` is enough for these levels."""
        if not (supply := self.supply):
            return True
        try:
            litres = consumption(budget(supply, *entry) for entry in schedule)
        except LimitError:
            return False  # such a level is refused
        contents = ((supply.cylinders[name].content, used) for name, used in litres.items())
        return all(content is None or used <= content for content, used in contents)

    def steps(self) -> list[Step]:
        standby = Set("standby", self.source, "gas_output", False, closing=True)
        steps = [*self.level_steps(), standby]
        if supply := self.supply:
            used = tuple(consumption(self.budgets()))
            lasting = sum(step.expected for step in steps if not step.is_evidence)
            steps.insert(0, CheckCylinders("check the cylinders", supply, used, lasting))
        return steps

    def check_consistency(self) -> None:
        for number, (level, seconds) in enumerate(self.schedule(), 1):
            if cause := self._objection(level, seconds):
                raise ParameterError(self.LEVELS_FROM, f"level {number} ({level}): {cause}")
        if supply := self.supply:
            self._check_totals(supply)

    def connection_test(self) -> BenchProcedure | None:
        """Its own highest doses, for the analysers that measure one of them."""
        from procedures.gas.connections import GasConnections  # it is a GasTest itself

        doses = {
            (gas, level.mixture[gas] if gas == "NO" else x)
            for level, _ in self.schedule()
            for gas, x in level.gases.items()
            if x
        }
        channels = {gas.lower() for gas, _ in doses}
        roles = dict.fromkeys(need.role for need in self.analyser_needs())
        if not (able := [r for r in roles if channels & set(self.bench.roles[r].channels)]):
            return None
        return GasConnections(
            self.bench,
            source=self.source,
            least_excess=self.least_excess,
            analysers=able,
            doses=[describe(*dose) for dose in self.highest(doses)],
        )

    def highest(self, doses: Iterable[tuple[str, float]]) -> list[tuple[str, float]]:
        """Of each gas, the highest dose through each cylinder and controller."""
        return list({self._way(*dose): dose for dose in sorted(doses)}.values())

    def alive(self, role: str, gases: Sequence[str], device: str | None = None) -> Premise:
        """It stands in for the usual premise, since an analyser must also follow the doses."""
        witness = partial(were_alive, [self.followed(role, gas, self.stages) for gas in gases])
        what = f"the readings of {role} were alive"
        return Premise(what, witness, device, after=means_of(self.stages))

    def followed(self, role: str, gas: str, used: Sequence[Stage]) -> Followed:
        """The analyser's results come from the `used` stages, but it is read in all."""
        unit = converted(1, BASE, GASES[gas])
        targets = {
            name: stage.level.gases.get(gas, 0.0) * unit
            for stage in self.stages
            for name in stage.means
        }
        starts = {name: stage.start for stage in used for name in stage.means}
        return Followed(role, gas.lower(), targets, 2 * floor(gas) * unit, starts)

    def analyser_need(self, role: str, gases: Sequence[str], parameter: str = "analyser") -> Need:
        return Need(parameter, role, GasAnalyser, tuple(gas.lower() for gas in gases))

    def generate(self, name: str, level: Level) -> Step:
        return Generate(f"{name}: generate", self.source, level.mixture)

    def hold(
        self,
        name: str,
        level: Level,
        watch: Sequence[Channel],
        means: Sequence[str],
        seconds: float,
        guests: frozenset[str] = frozenset(),
    ) -> list[Step]:
        """Wait until all is steady, and then record each of the `means`."""
        bands = self._bands(level)
        steady = tuple(
            Steady(role, channel, _DRIFT[unit], self.drift / 100, unit)
            for role, channel in watch
            for unit in [GASES.get(channel.upper(), BASE)]
        )
        first_look = min(self.bench.roles[self.source].poll, self.flush / 2) if bands else 0.0
        settle = Flush(
            f"{name}: settle",
            bands,
            minimum=self.flush - first_look,
            window=_WINDOW,
            limit=self.settle_limit,
            steady=steady,
            approach=first_look,
            source=self.source,
            cylinders=self._cylinders(name, level),
        )
        measure = Mean(name, seconds, tuple(watch), bands, recovery=settle, guests=guests)
        return [settle, *(replace(measure, name=mean) for mean in means)]

    def still_to_come(self, record: Record, name: str, role: str) -> float:
        """How far its reading had still to go when the wait for that level was given up."""
        attempt = record.attempt(f"{name}: settle")
        changes = attempt.detail.get("to_come", {}).get(role, {}) if attempt else {}
        return float(max(changes.values(), default=0.0))

    def if_settled(self, check: Check, percent: float) -> Check:
        """No verdict stands that a change of this size, which was still to come, could turn."""
        if not percent or check.margin is None or percent <= abs(check.margin):
            return check
        reason = f"a change that was still to come could move it by {percent:.2g} %. Raise `flush`"
        return check.overruled(Verdict.INCOMPLETE, reason)

    def _way(self, gas: str, fraction: float) -> tuple[object, ...]:
        if not self.supply or gas == "NO2":
            return (gas,)
        try:
            doses = recipe(self.supply, {gas: fraction}).doses
        except LimitError:
            return gas, fraction  # it stays, to be refused
        return gas, *((dose.cylinder, dose.controller) for dose in doses)

    def _cylinders(self, name: str, level: Level) -> CheckCylinders | None:
        if not (supply := self.supply):
            return None
        used = tuple(dose.cylinder for dose in recipe(supply, level.mixture).doses)
        return CheckCylinders(name, supply, used, lasting=0.0)

    def _bands(self, level: Level) -> tuple[Band, ...]:
        if not self.supply:
            return ()
        bands = []
        # Zero air needs a band too: without one, a source in standby would go unnoticed.
        for gas, fraction in (level.mixture or {"NO": 0.0}).items():
            x = converted(fraction, BASE, GASES[gas])
            margin = max(x * self.tolerance / 100, _DRIFT[GASES[gas]])
            bands.append(Band(self.source, dosed(gas), x - margin, x + margin))
        return tuple(bands)

    def _objection(self, level: Level, seconds: float) -> str:
        left = level.gases.get("NO", 0.0)
        if level.gases.get("NO2") and (left < self.least_excess or not left):
            least = describe("NO", self.least_excess)
            return f"a titration needs NO in excess. Leave at least {least}"
        if not (supply := self.supply):
            return ""
        driver = self.bench.roles[self.source].driver
        assert issubclass(driver, SourceDriver)
        try:
            if refusal := driver.refusal(level.mixture):
                return refusal
            self._check_parts(supply, budget(supply, level, seconds))
        except LimitError as error:
            return str(error)
        return ""

    def _check_parts(self, supply: SupplyOptions, planned: Budget) -> None:
        """The parts of an assembly keep the limits of their own roles."""
        roles, plan = self.bench.roles, planned.recipe
        if roles[self.source].parts:
            flows = {supply.diluent: plan.diluent} | {d.controller: d.flow for d in plan.doses}
            for name in supply.controllers:
                roles[name].check_setpoint("standard_flow", flows.get(name, 0.0))
            if supply.ozone and supply.ozone.role:
                roles[supply.ozone.role].check_setpoint("ozone", plan.ozone)

    def _check_totals(self, supply: SupplyOptions) -> None:
        usual = AnalyserOptions().draws
        roles = [self.bench.roles[name] for name in {n.role for n in self.analyser_needs()}]
        draw = self.other_draw + sum(getattr(role.options, "draws", usual) for role in roles)
        if supply.total_flow <= draw:
            raise ParameterError(
                "source",
                f"{self.source} delivers {supply.total_flow:g} l/min and the analysers draw "
                f"{draw:g} l/min, so room air would enter the line. Raise its `total_flow`",
            )
        for name, litres in consumption(self.budgets()).items():
            if (content := supply.cylinders[name].content) is not None and litres > content:
                cause = (
                    f"it takes {litres:.0f} l from the cylinder {name}, which holds {content:g} l"
                )
                raise ParameterError(self.LEVELS_FROM, cause)
