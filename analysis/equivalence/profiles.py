"""The rules on which the documents differ, as data."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

#: The 20 % rule counts days above the first; the high subset holds days at or above the second.
ASSESSMENT_THRESHOLD = {"PM10": 28.0, "PM2.5": 17.0}
HIGH_THRESHOLD = {"PM10": 30.0, "PM2.5": 18.0}
PAIRS = 40


@dataclass(frozen=True)
class Profile:
    title: str
    limit_values: Mapping[str, float]
    #: u_RM for a single reference sampler, in µg/m³.
    single_u_rm: float
    #: u_RM as a share of the between-sampler uncertainty.
    u_rm_share: float
    #: So many days above the threshold stand in for 20 % of all.
    enough_high_days: int | None
    #: Whether 7.5.8.5 f) to h) waive a correction.
    waives: bool
    #: Whether u_a and u_b after a correction are those of the regression that gave it.
    u_of_original: bool
    #: Whether the between-monitor uncertainty is also judged below the high threshold.
    judges_low_subset: bool
    #: Whether a day counts only if both monitors have a value.
    pairs_need_both: bool
    #: Whether a type test may calibrate through the origin.
    origin_in_type_test: bool
    caveat: str = ""


EN16450 = Profile(
    "EN 16450:2017",
    limit_values={"PM10": 50.0, "PM2.5": 30.0},
    single_u_rm=0.67,
    u_rm_share=1 / math.sqrt(2),
    enough_high_days=32,
    waives=True,
    u_of_original=False,
    judges_low_subset=False,
    pairs_need_both=False,
    origin_in_type_test=False,
)
MCERTS = replace(
    EN16450,
    title="MCERTS annex for UK particulate matter",
    single_u_rm=math.sqrt(0.67),
    enough_high_days=None,
    waives=False,
    u_of_original=True,
    judges_low_subset=True,
    pairs_need_both=True,
    origin_in_type_test=True,
)
# The worked examples of the Guide's Annex F take the between-sampler uncertainty itself.
GDE = replace(
    MCERTS,
    title="EC Guide to the Demonstration of Equivalence (2010)",
    u_rm_share=1.0,
    pairs_need_both=False,
)
EU2030 = replace(
    EN16450,
    title="EN 16450:2017 at the limit values of Directive (EU) 2024/2881",
    limit_values={"PM10": 45.0, "PM2.5": 25.0},
    caveat="This is an outlook. No official procedure uses these limit values yet, and they were "
    "taken from secondary sources.",
)
PROFILES = {"en16450": EN16450, "mcerts": MCERTS, "gde": GDE, "eu2030": EU2030}


class Purpose(StrEnum):
    TYPE_TEST = "type-test"  # 7.5
    SUITABILITY = "suitability"  # 8.2
    ONGOING = "ongoing"  # 8.6


@dataclass(frozen=True)
class Settings:
    """`correction` is auto, none, slope, intercept, both or origin."""

    fraction: str
    profile: Profile = EN16450
    purpose: Purpose = Purpose.TYPE_TEST
    correction: str = "auto"
    grubbs: bool = True
    u_rm: float | None = None
    #: The between-instrument uncertainty of a regional instrument (MCERTS 4.3 viii).
    u_regional: float = 0.0
    #: A lower one than the profile's, where the competent authority asks for it.
    own_limit_value: float | None = None
    network_sites: int | None = None

    @property
    def limit_value(self) -> float:
        return self.own_limit_value or self.profile.limit_values[self.fraction]
