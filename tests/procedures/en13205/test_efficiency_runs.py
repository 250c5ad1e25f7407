import math

import numpy as np
import pytest

from instruments.errors import InputError
from rig.files.starters import EXAMPLES, starters
from rig.reports.html import as_html
from rig.reports.model import Report
from rig.reports.sampler.of_run import sections
from tests.support.rehearsal import job_of, rehearse

BENCH, STARTER = (starters()[name].decode() for name in ("bench.yaml", "en13205.yaml"))
TUNNEL, INHALABLE, THORACIC = (
    (EXAMPLES / "en13205" / f"{name}.yaml").read_text(encoding="utf-8")
    for name in ("bench", "inhalable", "thoracic")
)
BY_HAND = """
roles:
  generator: {driver: manual, kind: monodisperse_generator}
  aerosol_relays: {driver: manual, kind: sampler_valve}
  sampler_flow: {driver: manual, kind: flow_controller}
  sizer: {driver: tsi-aps-3321, resource: "TCPIP::sizer.invalid::4001::SOCKET"}
  climate_reference: manual
  wind_tunnel: manual
  balance: manual
"""


def one_test(procedure, parameters):
    return f"tests: [{{procedure: en13205.{procedure}, parameters: {{{parameters}}}}}]"


def short(more=""):
    keys = "specimens: [A], nominal_flow: 2.2 l/min, flow_excursion: 0 %, u_diameter: 1 %"
    return one_test("polydisperse", f"{keys}, {more}")


def d50(rehearsed):
    return rehearsed.checks(quantity="expanded")[0].details["d50_um"]


def assessment(rehearsed):
    test = rehearsed.stored.job.sequence.tests[-1]
    return test.procedure.assess(rehearsed.stored.record(test))


@pytest.fixture(scope="module")
def cyclone(tmp_path_factory):
    planted = "truth: {generator: {d50_um: 4.3}, sizer: {size_error_percent: 4}}"
    return rehearse(tmp_path_factory.mktemp("cyclone"), BENCH, STARTER, planted)


def test_the_starter_recovers_the_planted_cut_through_a_miscalibrated_sizer(cyclone):
    assert cyclone.verdicts() == {"pass"}
    assert d50(cyclone) == pytest.approx(4.3, rel=0.01)
    details = cyclone.check("cyclone", "expanded").details
    # The cuts spread by 2 %, and the mass goes as about the 1.35th power of the cut.
    assert details["u_variability"] == pytest.approx(0.02 * 1.35 * 1.05, rel=0.15)
    assert details["u_calibration"] == pytest.approx(0.01 * 1.35 * 1.05, rel=0.15)


def test_the_verdict_and_the_conditions_carry_uncertainties(cyclone):
    verdict = cyclone.check("cyclone", "expanded")
    assert 0 < verdict.uncertainty < verdict.value
    assert len(verdict.budget) == 2
    assert cyclone.check("cyclone", "lowest temperature").uncertainty == pytest.approx(0.2)


def test_the_order_is_drawn_from_the_seed_and_kept(cyclone):
    def order(sequence):
        return [run.name for run in job_of(BENCH, sequence).sequence.tests[-1].procedure.runs()]

    drawn = order(STARTER)
    assert [a.name for a in cyclone.stored.progress.attempts if a.name in drawn] == drawn
    assert len(drawn) == 18
    assert sorted(drawn) != drawn != order(STARTER.replace("seed: 1", "seed: 2"))


def test_the_report_follows_clause_9(cyclone):
    parts = sections(cyclone.stored)
    assert [part.title.split()[0] for part in parts] == [f"9.{n}" for n in range(2, 12)]
    page = as_html(Report("cyclone", parts))
    for words in ("Bias map", "seed 1", "spatial variation of the size", "for the laboratory to"):
        assert words in page


def test_channels_that_fall_short_are_named(tmp_path):
    thin = "truth: {generator: {per_cm3: 100}}"
    run = rehearse(tmp_path, BENCH, short("time_limit: 15 min"), thin)
    check = run.check("sampler", "counting error")
    (sizes,) = check.details["short_channels_um"].values()
    assert check.verdict == "invalid"
    assert sizes[-1] == 9.647
    assert 3.278 not in sizes


def test_flagged_samples_a_reboot_and_bad_checksums_do_not_change_the_cut(tmp_path):
    scenario = """
truth: {generator: {d50_um: 4, drift_percent: 30}, sizer: {size_error_percent: 0}}
faults:
  - {role: aerosol_relays, kind: reboot, at: 13 min, for: 10 s}
  - {role: sizer, kind: change, at: 30 min, for: 2 min, truth: {flags: 1}}
  - {role: sizer, kind: bad_checksum, at: 36 min, for: 2 min}
"""
    run = rehearse(tmp_path, BENCH, short(), scenario)
    assert d50(run) == pytest.approx(4, rel=0.01)
    assert run.events("superseded")
    assert int(dict(assessment(run).findings.facts)["Samples left out because they were flagged"])


def test_a_crowded_sizer_gives_no_result(tmp_path):
    run = rehearse(
        tmp_path, BENCH, short("time_limit: 12 min"), "truth: {generator: {per_cm3: 3000}}"
    )
    assert run.check("sampler", "expanded").verdict == "incomplete"
    assert "No evaluation" in sections(run.stored)[0].blocks[0].text


def test_a_bench_by_hand_and_conditions_that_are_not_held(tmp_path):
    scenario = """
truth:
  climate_reference: {humidity_error_percent: 35}
  wind_tunnel: {error_percent: 15}
  sizer: {size_error_percent: 0}
"""
    run = rehearse(tmp_path, BY_HAND, short("wind_speeds: [0 m/s, 1 m/s], u_limit: 30 %"), scenario)
    assert d50(run) == pytest.approx(4.1, rel=0.01)
    unmet = {check.clause for check in run.checks() if check.verdict == "invalid"}
    assert unmet == {"7.2", "7.8", "6.3.4", "6.3.8", "6.3.9", "9.9"}


def test_the_system_checks_find_what_is_planted(tmp_path):
    sequence = """
defaults: {samples: 8, spheres: [1 um, 3 um, 9 um]}
tests: [en13205.stability, en13205.homogeneity, en13205.sizer]
"""
    planted = "truth: {generator: {flicker_percent: 30, inhomogeneity_percent: 40}}"
    run = rehearse(tmp_path, BENCH, sequence, planted)
    for quantity in ("variation in time of the conc", "spatial variation of the conc"):
        assert run.check("generator", quantity).verdict == "invalid"
    assert math.exp(run.check("sizer", "scatter").details["intercept"]) == pytest.approx(
        1 / 1.015, abs=0.003
    )


def test_the_inhalable_example_recovers_its_curves(tmp_path):
    run = rehearse(tmp_path, TUNNEL, INHALABLE, "truth: {balance: {moisture_ug: 300}}")
    assert run.verdicts() == {"pass"}
    found = {c.name: c.nominal.curve for c in assessment(run).evaluation.conditions}
    D = np.array([2, 20, 95.0])
    for name, loss in (("calm air", 0.45), ("1 m/s", 0.48)):
        assert found[name](D) == pytest.approx(1 - loss * (1 - np.exp(-0.06 * D)), abs=0.004)


def test_the_thoracic_example_recovers_its_cut_despite_a_stalled_pump(tmp_path):
    fault = "{role: syringe_pump, kind: change, at: 50 min, for: 2 min, truth: {stalled: yes}}"
    run = rehearse(tmp_path, TUNNEL, THORACIC, f"faults: [{fault}]")
    assert run.verdicts() == {"pass"}
    assert d50(run) == pytest.approx(10.2, rel=0.01)
    assert any("substrates" in event.text for event in run.events("superseded"))


def test_weighing_by_hand_on_a_poor_balance(tmp_path):
    keys = (
        "specimens: [A], nominal_flow: 2 l/min, convention: inhalable, sizes: [5 um, 30 um, 95 um]"
    )
    run = rehearse(
        tmp_path, BY_HAND, one_test("monodisperse", keys), "truth: {balance: {noise_ug: 80}}"
    )
    assert run.check("sampler", "analytical error").verdict == "invalid"
    assert run.check("sampler", "GSD").verdict == "incomplete"


@pytest.mark.parametrize(
    ("bench", "sequence", "words"),
    [
        (BENCH, one_test("polydisperse", ""), "nominal_flow"),
        (BENCH, short("convention: inhalable"), "Use en13205.monodisperse"),
        (BENCH, short("largest: 1 um"), "fewer than nine channels"),
        (BENCH, one_test("sizer", "spheres: [1 um, 2 um]"), "three sizes"),
        (TUNNEL, THORACIC.replace("30 um]", "60 um]"), "the instrument's range"),
    ],
)
def test_what_cannot_be_carried_out_is_refused(bench, sequence, words):
    with pytest.raises(InputError, match=words):
        job_of(bench, sequence)
