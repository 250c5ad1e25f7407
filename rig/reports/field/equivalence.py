"""The report on equivalence, with the items of EN 16450 Annex E and of MCERTS section 6."""

from analysis.equivalence.profiles import MCERTS, Profile, Purpose
from analysis.equivalence.uncertainty import RESAMPLES
from rig.evaluations.equivalence.evaluation import Equivalence
from rig.reports.field import mcerts, results
from rig.reports.field.about import described
from rig.reports.field.plots import figures
from rig.reports.model import Block, Report, Section, Table, Text
from rig.reports.verdicts import first_page

_TITLES = {
    Purpose.TYPE_TEST: "Equivalence with the reference method",
    Purpose.SUITABILITY: "Suitability evaluation",
    Purpose.ONGOING: "Ongoing verification of suitability",
}


def report(found: Equivalence) -> Report:
    settings = found.assessment.settings
    title = f"{_TITLES[settings.purpose]}: {settings.fraction}"
    return Report(title, sections(found), found.gathered.simulated)


def sections(found: Equivalence) -> list[Section]:
    """They can also stand in a larger report."""
    assessment, about = found.assessment, found.request.about
    profile = assessment.settings.profile
    general = [
        described("General", about, "type-test", "scope"),
        described("Monitor", about, "manufacturer", "monitor", "firmware", "principle"),
    ]
    programme: list[Block] = [
        results.comparisons(assessment),
        described("Programme", about, "sites", "reference", "quality", "deviations"),
        *_filled(results.capture(found), results.between(assessment)),
    ]
    evaluation = [
        results.calibration(assessment),
        results.datasets(assessment),
        results.budgets(assessment),
    ]
    data: list[Block] = [
        Table("How the files were read", ("Note",), [[note] for note in found.gathered.notes]),
        *_filled(results.outliers(assessment), results.left_out(found), results.days(found)),
    ]
    remarks = map(Text, assessment.remarks)
    return [
        Section("Summary", [results.conclusion(found), *first_page(assessment.checks), *remarks]),
        Section("Monitor and laboratory", general),
        Section("Field programme and reference method", programme),
        Section("Results against the criteria", [results.criteria(assessment.checks)]),
        Section("Calibration function and uncertainty", [*evaluation, *figures(assessment)]),
        *([mcerts.climate_section(found.climate)] if found.climate else []),
        *([mcerts.checklist(found)] if profile is MCERTS else []),
        Section("How the rules were read", [Text(text) for text in _readings(profile)]),
        Section("Data", data),
    ]


def _filled(*tables: Table) -> list[Table]:
    return [table for table in tables if table.rows]


def _readings(profile: Profile) -> list[str]:
    share = "itself" if profile.u_rm_share == 1 else "divided by √2"
    source = "that gave the correction" if profile.u_of_original else "of each corrected data set"
    return [
        "Clause numbers are those of EN 16450:2017. x is the reference and y the monitor. "
        "Verdicts are made on unrounded values.",
        f"Unless it is given, u_RM is the between-sampler uncertainty {share}, or "
        f"{profile.single_u_rm:.2f} µg/m³ for a single sampler.",
        "One correction, from the mean of the monitors on all paired days, is applied to every "
        f"data set. u_a and u_b in W are then those of the regression {source}.",
        "Outliers are sought by one Grubbs test at 99 % on the variances of the reference pairs.",
        f"The interval of W is the central 95 % of {RESAMPLES} resamples of the days, with u_RM "
        "and the correction held fixed. It takes days as independent and decides nothing.",
    ]
