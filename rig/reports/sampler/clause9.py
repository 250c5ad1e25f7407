"""The test report, in the sections that clause 9 prescribes."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.en13205.evaluation import Condition, Evaluation
from analysis.en13205.points import by_size, grouped
from analysis.evidence import State
from analysis.rounding import general, rounded
from analysis.verdicts import Check, Verdict
from rig.reports.authored import wanted, wanted_rows
from rig.reports.model import Block, Missing, Section, Table, Text
from rig.reports.sampler import figures, tables

#: What only a person can write, by its key in the details file.
_BY_THE_LABORATORY = {
    "personnel": "the personnel, and the dates of the work where no run gives them",
    "sampler": "the sampler's type, which substrates form the sample, the limits of the test's "
    "scope, the specimens' age and origin, and the source of the nominal flow",
    "critical_review": "the sampling process, what influences it, and why each optional variable "
    "of Table 1 was tested or not",
    "facility": "the facility, its wind profile, blockage and turbulence, the mannequin, the test "
    "aerosol and its generation, the reference probes and line losses, the pumps and the measuring "
    "of their flow, the analysis of the samples, the substrates, and the cleaning",
    "particularities": "the configuration of the main test, and any supplementary experiment",
    "order_of_experiments": "the order of the experiments, which the files do not tell",
    "restrictions": "any restriction on the sampler's use, or that there is none",
    "workplace_comparison": "the comparison at a workplace by EN 13205-5",
    "difficulties": "the known difficulties in routine use",
}
_METHODS = {
    "curve": "One curve is fitted to each specimen by weighted least squares, and integrated "
    "against each size distribution (Formula 3) up to 100 µm, or for an inhalable sampler up to "
    "the largest size tested. The covariances of the fits give the component of 8.4.3.",
    "polygonal": "The mean efficiencies are joined by straight lines in ln D, level below the "
    "smallest size and ending at the largest. W_p of Formula 2 is the exact integral against that "
    "polygon. The standard errors of the means and the difference to a smooth curve give the "
    "component of 8.4.3.",
}
_READINGS = (
    "CEN/TR 13205-3 was not used: the components of 8.4.2, 8.4.3 and 8.4.5 are propagated by "
    "airrig's own methods. The errors of all sizes are taken to move together. In Formula 11 the "
    "sensitivity is |q| for the actual flow and |q + 1| for the nominal flow, with the q of "
    "Formula 9, which is negative for a cyclone."
)


@dataclass(frozen=True)
class Account:
    """`methods` are facts for 9.5. Only a run knows its `dates` and the `design` in its order."""

    sampler: str
    evaluation: Evaluation
    requirements: Sequence[Check]
    verdicts: Sequence[Check]
    methods: Sequence[tuple[str, str]]
    dates: str = ""
    design: Sequence[Block] = ()


def _missing(key: str) -> Missing:
    return Missing(f"for the laboratory to write, {_BY_THE_LABORATORY[key]}", key)


def sections(account: Account) -> list[Section]:
    evaluation = account.evaluation
    dates = [Table("", (), [("Dates of the work", account.dates)])] if account.dates else []
    order = account.design or [_missing("order_of_experiments")]
    parts: dict[str, Sequence[Block]] = {
        "9.2 Laboratory and sponsor": [
            Table("", (), wanted_rows("laboratory", "client")),
            *dates,
            _missing("personnel"),
        ],
        "9.3 The sampler": [_sampler(account), _missing("sampler")],
        "9.4 Critical review": [_missing("critical_review")],
        "9.5 Laboratory methods": [
            Table("Methods and data", (), account.methods),
            tables.met(account.requirements),
            _missing("facility"),
            wanted("diagram"),
        ],
        "9.6 Design of the experiment": [_design(evaluation), *order, _missing("particularities")],
        "9.7 Measured efficiencies": _results(evaluation),
        "9.8 Data analysis": _analysis(evaluation),
        "9.9 Performance": [*_performance(account), _missing("restrictions")],
        "9.10 Workplace comparison": [_missing("workplace_comparison")],
        "9.11 Summary for the user": [*_summary(account), _missing("difficulties")],
    }
    return [Section(title, blocks) for title, blocks in parts.items()]


def _sampler(account: Account) -> Table:
    evaluation = account.evaluation
    names = sorted({p.specimen for c in evaluation.conditions for p in c.nominal.points})
    flow = evaluation.nominal_flow
    rows = [
        ("Sampler", account.sampler),
        ("Target", evaluation.settings.convention.name),
        ("Specimens", f"{len(names)}: {', '.join(names)}"),
        ("Nominal flow", f"{flow:g} l/min" if flow else "not given"),
    ]
    return Table("", (), rows)


def _design(evaluation: Evaluation) -> Table:
    rows = [
        (
            tables.label(condition),
            general(Q, 4) if Q else "-",
            len({point.specimen for point in estimate.points}),
            len(sizes := by_size(estimate.points)),
            f"{sizes[0][0].diameter_um:.3g} to {sizes[-1][-1].diameter_um:.3g}",
            len(estimate.points),
        )
        for condition in evaluation.conditions
        for Q, estimate in (
            (evaluation.nominal_flow, condition.nominal),
            *condition.other_flows.items(),
        )
    ]
    header = ("Condition", "Flow in l/min", "Specimens", "Sizes", "From, in µm", "Values")
    return Table("The levels of each factor", header, rows)


def _results(evaluation: Evaluation) -> list[Block]:
    what = "Internal penetration" if evaluation.inlet else "Efficiency"
    blocks: list[Block] = []
    for c in evaluation.conditions:
        blocks += tables.efficiencies(f"{what} at the nominal flow{tables.at(c)}", c.nominal.points)
        for Q, other in c.other_flows.items():
            blocks += tables.efficiencies(f"{what} at {Q:.4g} l/min{tables.at(c)}", other.points)
    for name, points in grouped(evaluation.inlet, lambda point: point.condition).items():
        blocks += tables.efficiencies(f"Inlet efficiency {name}".strip(), points)
    return blocks


def _analysis(evaluation: Evaluation) -> list[Block]:
    settings = evaluation.settings
    facts = [
        ("Size distributions of Table 2", len(evaluation.distributions)),
        ("Concentrations are computed with", f"the {settings.flow_basis} flow"),
        ("δ_FlowSet and δ_Pump", f"{settings.delta_flow_set:g} and {settings.delta_pump:g}"),
    ]
    blocks: list[Block] = [Text(_METHODS[settings.method]), Text(_READINGS), Table("", (), facts)]
    if evaluation.inlet:
        blocks.append(Text("The penetration is multiplied by the polygon of the inlet (6.2)."))
    for condition in evaluation.conditions:
        blocks += [
            figures.curves(evaluation, condition),
            tables.specimens(evaluation, condition),
            figures.bias_map(evaluation, condition),
            tables.bias(evaluation, condition),
            figures.uncertainty_map(evaluation, condition),
        ]
    return blocks


def _performance(account: Account) -> list[Block]:
    evaluation = account.evaluation
    blocks: list[Block] = [tables.curves(evaluation)]
    for condition in evaluation.conditions:
        table = tables.beyond(evaluation, condition)
        blocks.append(table if table.rows else Text(f"{table.caption}: none."))
    return [
        *blocks,
        tables.budget(evaluation),
        figures.budget(evaluation),
        tables.performance(account.verdicts),
        Text(f"The correction factor c is {evaluation.settings.correction:g}."),
        *(Text(f"Note: {remark}.") for remark in tables.remarks(evaluation)),
    ]


def _summary(account: Account) -> list[Block]:
    evaluation = account.evaluation
    pairs = zip(evaluation.conditions, account.verdicts, strict=True)
    blocks: list[Block] = [Text(_finding(evaluation, c, check)) for c, check in pairs]
    evidence = (item for check in account.verdicts for item in check.evidence)
    found = list(dict.fromkeys(evidence))
    if causes := [item.by for item in found if item.state is State.CONTRADICTED]:
        blocks.append(Text(f"The test is not valid: {'. Also, '.join(causes)}."))
    if open_points := [item.what for item in found if item.state is State.UNCHECKED]:
        blocks.append(Text(f"It was not checked that: {'; '.join(open_points)}."))
    judged = (check for check in account.requirements if not tables.is_void(check))
    if unmet := [check.quantity for check in judged if check.verdict is not Verdict.PASS]:
        blocks.append(Text(f"The experiment falls short of the standard in: {', '.join(unmet)}."))
    return blocks


def _finding(evaluation: Evaluation, condition: Condition, check: Check) -> str:
    if condition.problems:
        return f"{tables.label(condition)}: no verdict. {'; '.join(condition.problems)}."
    budget = condition.budget
    U = ("at least " if budget.U is None else "") + rounded(100 * budget.U_at_least, 1)
    return (
        f"{tables.label(condition)}: against the target '{evaluation.settings.convention.name}' "
        f"the expanded uncertainty is {U} %. The bias exceeds ±10 % for "
        f"{len(evaluation.beyond(condition))} of {len(condition.bias)} size distributions. "
        f"Verdict: {check.verdict}."
    )
