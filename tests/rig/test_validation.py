from dataclasses import replace

from analysis.en16450 import limits
from rig.validation import published, suite
from rig.validation.cases import Comparison
from tests.support.reports import Page


def test_the_published_and_the_calculated_cases_pass():
    tried = [one for only in ("published", "by hand") for one in suite.validate(only).tried]
    assert [one.verdict for one in tried] == ["pass"] * 7


def test_a_part_of_the_cases_validates_nothing_and_a_loosened_limit_fails(
    airrig, monkeypatch, tmp_path
):
    sound = airrig("validate --only leak --json")
    assert (sound.code, sound.json["cases"][0]["verdict"]) == (3, "pass")
    assert "numpy" in sound.json["versions"]
    monkeypatch.setattr(limits, "LEAK_RATE", replace(limits.LEAK_RATE, value=2.1))
    assert airrig("validate --only leak --out v.html").code == 1
    assert ["ams1: verdict", "fail", "pass", "–", "fail"] in Page(tmp_path / "v.html").rows


def test_a_case_that_breaks_off_fails(monkeypatch, tmp_path):
    monkeypatch.setattr(published, "JRC", tmp_path)
    validation = suite.validate("comparison scores")
    assert (validation.verdict, "results.csv" in validation.tried[0].error) == ("fail", True)


def test_nothing_obtained_never_agrees():
    found = [
        Comparison("x", 1.0, obtained, 0.1).agrees for obtained in (None, float("nan"), 1.11, 1.1)
    ]
    assert found == [False, False, False, True]
