"""The report of a comparison, and each participant's own sheet."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.ilc.comparison import Comparison
from rig.reports.gas import comparison_tables as tables
from rig.reports.gas.comparison_figures import level_figures, score_figures
from rig.reports.model import Block, Report, Section, Text


def comparison_sections(comparison: Comparison, remarks: Sequence[str] = ()) -> list[Section]:
    overview: list[Block] = [*map(Text, remarks), tables.standing(comparison)]
    overview += [tables.shares(comparison), tables.rules(comparison)]
    sections = [
        Section("Proficiency", overview),
        Section("Categories", [tables.categories(comparison)]),
        Section("Assigned values", [tables.assigned_values(comparison)]),
    ]
    for gas in comparison.gases:
        levels = [level for level in comparison.levels if level.gas == gas]
        if scores := [score for score in comparison.scores if score.gas == gas]:
            blocks: list[Block] = [*score_figures(gas, levels[0].unit, scores)]
            if scored := [level for level in levels if level.scored]:
                blocks += level_figures(comparison, scored)
            sections.append(Section(gas, [*blocks, tables.scores(comparison, scores)]))
    if comparison.converters:
        sections.append(Section("Converters", [tables.converters(comparison.converters)]))
    findings = tables.findings(comparison)
    consistency = findings if findings.rows else Text("No straggler and no outlier was found.")
    return [*sections, Section("Precision", [tables.precision(comparison), consistency])]


def comparison_report(
    comparison: Comparison, remarks: Sequence[str] = (), simulated: bool = False
) -> Report:
    sections = comparison_sections(comparison, remarks)
    return Report("Inter-laboratory comparison", sections, simulated)


def participant_sheet(
    comparison: Comparison,
    lab: str,
    name: str = "",
    simulated: bool = False,
    doubts: Sequence[str] = (),
) -> Report:
    """Its own results and the assigned values, and nothing of any other participant."""
    rules = tables.rules(
        replace(comparison, scheme=replace(comparison.scheme, excluded=frozenset()))
    )
    standing = tables.standing(comparison, [lab])
    sections = [Section("Proficiency", [*map(Text, doubts), standing, tables.meanings(), rules])]
    units = {level.gas: level.unit for level in comparison.levels}
    for gas, unit in units.items():
        blocks: list[Block] = [Text(f"{gas}: {tables.NOT_REPORTED}.")]
        if scores := comparison.scores_of(lab, gas):
            blocks = [
                tables.scores(comparison, scores),
                *score_figures(gas, unit, scores),
            ]
        elif any(result.lab == lab and result.gas == gas for result in comparison.results):
            blocks = [Text(f"{gas}: reported, and not scored.")]
        sections.append(Section(gas, blocks))
    if own := [one for one in comparison.converters if one.lab == lab]:
        sections.append(Section("Converter", [tables.converters(own)]))
    title = f"Inter-laboratory comparison: laboratory {lab}" + (f", {name}" if name else "")
    return Report(title, sections, simulated)
