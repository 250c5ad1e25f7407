"""A mistake on the bench makes the test invalid and is named. The sound twin stays valid."""

import json

import pytest

from procedures.en13205.catalogue import PROCEDURES
from procedures.engine.prompts import Command
from rig.reports.html import as_html
from rig.reports.model import Report
from rig.reports.sampler.of_run import sections
from tests.procedures.en13205.test_mishaps import Fallible
from tests.support.mistakes import sampler
from tests.support.mistakes.sampler import BY_HAND, COUNTING, WEIGHING, sequence
from tests.support.rehearsal import job_of, rehearse

#: One specimen at one flow: a single count of about 17 min that begins at 10 min.
ONE_COUNT = {
    "specimens": ["A"],
    "nominal_flow": "2.2 l/min",
    "flow_excursion": "0 %",
    "model": "lognormal+inlet",
    "u_limit": "30 %",
}
THREE_SIZES = {
    "specimens": ["A", "B", "C", "D"],
    "nominal_flow": "2 l/min",
    "flow_excursion": "0 %",
    "convention": "thoracic",
    "generator": "dust_feeder",
    "sizes": ["0.9 um", "4 um", "11 um"],
    "exposure": "10 min",
    "settle_time": "5 min",
    "u_limit": "30 %",
}


def scenario(*mistakes, faults=(), **truth):
    keys = [dict(zip(("role", "kind"), m[:2], strict=True), **dict(*m[2:])) for m in mistakes]
    return json.dumps({"truth": truth, "mistakes": keys, "faults": list(faults)})


def counted(folder, planted="", **parameters):
    return rehearse(folder, COUNTING, sequence("polydisperse", ONE_COUNT | parameters), planted)


def weighed(folder, planted="", **parameters):
    return rehearse(folder, WEIGHING, sequence("monodisperse", THREE_SIZES | parameters), planted)


def states(run, quantity="expanded"):
    return {item.what: item.state.value for item in run.checks(quantity=quantity)[0].evidence}


def causes(run):
    found = (item for check in run.checks() for item in check.evidence)
    return " ".join({item.by for item in found if item.state == "contradicted"})


def test_a_sound_count_shows_what_it_can_and_asks_for_no_blank(tmp_path):
    run = counted(tmp_path)
    found = states(run)
    assert not causes(run)
    assert found["neither leg leaked"] == found["the sampler was in its leg"] == "measured"
    assert found["both legs were alike"] == "unchecked"
    assert not [attempt for attempt in run.stored.progress.attempts if "blank" in attempt.name]


@pytest.mark.parametrize(
    ("role", "kind", "words"),
    [
        ("generator", "leak_in_sampler_leg", "was 85 % in"),  # 0.87 of the inlet's 0.977
        ("generator", "leak_in_reference_leg", "The reference leg probably leaks"),
        ("generator", "dry_generator", "probably empty"),
        ("generator", "sampler_not_mounted", "probably not mounted"),
        ("aerosol_relays", "crossed_legs", "probably crossed"),
        ("aerosol_relays", "valve_stuck_on_sampler", "valve does not turn"),
        ("sizer", "stuck_reading", "probably hung"),
    ],
)
def test_a_mistake_in_a_count_is_named(tmp_path, role, kind, words):
    run = counted(tmp_path, scenario((role, kind)))
    assert run.verdicts() == {"invalid"}
    assert words in causes(run)


@pytest.mark.parametrize(
    "truth",
    [{"d50_um": 1.3}, {"sharpness": 3.5}, {"flicker_percent": 6, "drift_percent": 30}],
    ids=str,
)
def test_a_bad_cyclone_or_a_restless_aerosol_is_no_mistake(tmp_path, truth):
    assert not causes(counted(tmp_path, scenario(generator=truth)))


@pytest.mark.parametrize("sample", range(7))
def test_a_dropout_is_caught_in_whichever_sample_it_falls(tmp_path, sample):
    begins = 600 + 135.5 * sample + 15
    fault = {"role": "generator", "kind": "change", "at": f"{begins} s", "for": "100 s"}
    run = counted(tmp_path, scenario(faults=[fault | {"truth": {"per_cm3": 0}}]))
    assert ("less than another" if sample % 2 else "reference jumped") in causes(run)


def test_a_leak_in_mid_test_is_held_at_once_and_only_its_count_is_repeated(tmp_path):
    leak = ("generator", "leak_in_sampler_leg", {"at": "35 min", "mended": True})
    truth = {"generator": {"specimen_spread_percent": 0}, "sizer": {"size_error_percent": 0}}
    run = counted(tmp_path, scenario(leak, **truth), specimens=["A", "B", "C"])
    made = [a.name[0] for a in run.stored.progress.attempts if a.name.endswith("min and 0 m/s")]
    assert len(made) == 4 and made[1] == made[2]
    assert not causes(run)
    assert run.checks(quantity="expanded")[0].details["d50_um"] == pytest.approx(4.1, rel=0.01)


@pytest.mark.parametrize(
    ("d50", "leak", "verdict", "state"),
    [
        (4.5, None, "fail", "measured"),
        (4.5, ("leak_in_sampler_leg", {"value": 3}), "invalid", "contradicted"),
        (4.5, ("leak_in_sampler_leg", {"value": 4, "at": "4 h"}), "invalid", "contradicted"),
        (4.4, None, "pass", "measured"),
        (4.4, ("leak_in_reference_leg", {"value": 5}), "invalid", "contradicted"),
        (4.1, ("leak_in_sampler_leg", {"value": 3}), "pass", "unchecked"),
        (4.8, ("leak_in_sampler_leg", {"value": 3}), "fail", "unchecked"),
        (4.5, ("leak_in_sampler_leg", {"value": 3, "mended": True}), "fail", "measured"),
    ],
)
def test_a_small_leak_decides_no_verdict(tmp_path, d50, leak, verdict, state):
    planted = scenario(*([("generator", *leak)] if leak else []), generator={"d50_um": d50})
    run = rehearse(tmp_path, COUNTING, sequence("polydisperse", sampler.CYCLONE), planted)
    assert run.checks(quantity="expanded")[0].verdict == verdict
    assert states(run)["neither leg leaked"] == state


@pytest.mark.parametrize(
    ("loss", "leak", "verdict"),
    [
        (0.33, None, "fail"),
        (0.33, ("leak_in_sampler_leg", {"value": 7}), "invalid"),
        (0.45, None, "pass"),
        (0.45, ("leak_in_reference_leg", {"value": 9}), "invalid"),
    ],
)
def test_nor_does_it_for_an_inhalable_sampler(tmp_path, loss, leak, verdict):
    planted = scenario(
        *([("dust_feeder", *leak)] if leak else []), dust_feeder={"inlet_loss": loss}
    )
    run = rehearse(tmp_path, WEIGHING, sequence("monodisperse", sampler.INHALABLE), planted)
    assert run.checks(quantity="expanded")[0].verdict == verdict
    assert ("small leak" in causes(run)) == bool(leak)


def test_the_blanks_find_a_kink_whenever_it_comes_and_the_report_says_so(tmp_path_factory):
    def with_blanks(*mistakes):
        return counted(tmp_path_factory.mktemp("blank"), scenario(*mistakes), blank=True)

    assert states(with_blanks())["both legs were alike"] == "measured"
    early, late = (
        with_blanks(("generator", "kinked_sampler_leg", {"at": at})) for at in ("0 s", "40 min")
    )
    assert "kink in the sampler leg" in causes(early)
    assert not early.stored.progress.finished(1, "A at 0 m/s: fit")
    assert late.verdicts() == {"invalid"}
    page = as_html(Report("late", sections(late.stored)))
    assert "Verdict: invalid" in page and "kink in the sampler leg" in page
    assert ">met<" not in page
    assert page.count("kink in the sampler leg") <= 3  # not once for each requirement


def test_a_skipped_blank_spoils_nothing(tmp_path):
    skips = Fallible({("for a blank", 1): Command.SKIP})
    run = rehearse(
        tmp_path, COUNTING, sequence("polydisperse", ONE_COUNT | {"blank": True}), observers=[skips]
    )
    assert states(run)["both legs were alike"] == "unchecked"
    assert "skipped" not in run.checks(quantity="expanded")[0].reason


@pytest.mark.parametrize("declared", [{"plateau": True}, {"model": "lognormal+inlet+plateau"}])
def test_a_declared_plateau_is_fitted(tmp_path, declared):
    planted = scenario(generator={"plateau": 0.9})
    run = counted(tmp_path, planted, **declared)
    assert not causes(run)
    assert run.checks(quantity="expanded")[0].details["model"] == "lognormal+inlet+plateau"


@pytest.mark.parametrize(
    ("mistakes", "exponent", "state"),
    [([("generator", "flow_not_through_sampler")], -1, "contradicted"), ([], -0.3, "measured")],
)
def test_the_curve_must_move_with_the_flow(tmp_path, mistakes, exponent, state):
    planted = scenario(*mistakes, generator={"flow_exponent": exponent})
    run = counted(tmp_path, planted, flow_excursion="8 %")
    assert states(run)["the flow that was set went through the sampler"] == state


@pytest.mark.parametrize(
    ("planted", "words"),
    [
        (scenario(sizer={"size_error_percent": 8}), ""),
        (scenario(("sizer", "wrong_sphere_density")), "'sphere_density' is probably wrong"),
        (scenario(("sizer", "no_spheres")), "nebuliser is probably dry"),
    ],
)
def test_the_sizers_correction_is_bounded(tmp_path, planted, words):
    run = rehearse(tmp_path, COUNTING, sequence("sizer", {"spheres": sampler.SPHERES}), planted)
    assert run.verdicts() == {"invalid" if words else "pass"}
    assert words in causes(run)


def test_a_sizer_that_is_found_wrong_later_voids_the_test_that_trusted_it(tmp_path):
    tests = [
        {"procedure": "en13205.polydisperse", "parameters": ONE_COUNT},
        {"procedure": "en13205.sizer", "parameters": {"spheres": sampler.SPHERES}},
    ]
    both = json.dumps({"on_fail": "continue", "tests": tests})
    run = rehearse(tmp_path, COUNTING, both, scenario(sizer={"size_error_percent": 18}))
    assert states(run)["sizer was within 10 % of the true sizes"] == "contradicted"


@pytest.mark.parametrize(
    ("mistakes", "words"),
    [([], ""), ([("sizer", "draws_room_air")], "room air"), ([("sizer", "stuck_reading")], "hung")],
)
def test_steady_counts_need_not_be_a_steady_aerosol(tmp_path, mistakes, words):
    run = rehearse(tmp_path, COUNTING, sequence("stability", {"samples": 3}), scenario(*mistakes))
    assert run.verdicts() == {"invalid" if words else "pass"}
    assert words in causes(run)


def test_sound_weighings_on_a_coarse_balance(tmp_path):
    run = weighed(tmp_path, scenario(balance={"digit_ug": 10}))
    assert not causes(run)
    assert states(run)["there was aerosol in every run"] == "measured"
    assert states(run)["the particles had the stated sizes"] == "unchecked"


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (("dust_feeder", "dry_generator"), "probably empty"),
        (("dust_feeder", "probe_pump_off"), "A pump was probably off"),
        (("dust_feeder", "hose_off"), "hose is probably off"),
        (("dust_feeder", "leak_in_sampler_leg"), "The sampler leg probably leaks"),
        (("balance", "stuck_reading"), "probably stuck"),
    ],
)
def test_a_mistake_in_a_weighed_run_is_named(tmp_path, mistake, words):
    run = weighed(tmp_path, scenario(mistake))
    assert run.verdicts() == {"invalid"}
    assert words in causes(run)


def test_a_person_may_find_that_the_hose_of_a_bad_specimen_is_on(tmp_path):
    planted = scenario(orifice={"specimen_spread_percent": 25, "sharpness": 1.05})
    looks = Fallible({("hose is probably off", 1): "no"})
    test = sequence("monodisperse", sampler.THORACIC)
    run = rehearse(tmp_path, WEIGHING, test, planted, observers=[looks])
    assert states(run)["every specimen drew air"] == "confirmed"
    assert run.checks(quantity="expanded")[0].verdict == "fail"


def test_a_mended_run_is_repeated_with_fresh_substrates(tmp_path):
    run = weighed(tmp_path, scenario(("dust_feeder", "probe_pump_off", {"mended": True})))
    assert len(run.events("superseded")) == 1
    assert not causes(run)


@pytest.mark.parametrize(
    "bench", [COUNTING, COUNTING.replace("w: {driver: alicat", "w: {driver: bronkhorst"), BY_HAND]
)
def test_a_sound_bench_passes_the_connection_test_within_an_hour(tmp_path, bench):
    run = rehearse(tmp_path, bench, sequence("connections", {"wind_speeds": ["1 m/s"]}))
    assert run.verdicts() == {"pass"}
    assert {(c.clause, c.value, c.limit) for c in run.checks()} == {("Connections", None, None)}
    assert len(run.checks()) == 6
    assert run.run.elapsed < 3600


@pytest.mark.parametrize(
    ("role", "kind", "device", "words"),
    [
        ("aerosol_relays", "crossed_legs", "aerosol_relays", "probably crossed"),
        ("generator", "leak_in_sampler_leg", "aerosol_relays", "leak or a kink in the sampler"),
        ("generator", "dry_generator", "generator", "probably empty"),
        ("wind_tunnel", "fan_unplugged", "wind_tunnel", "fan is probably off"),
        ("wind_tunnel", "turntable_jammed", "wind_tunnel", "did not turn"),
    ],
)
def test_the_connection_test_names_the_device(tmp_path, role, kind, device, words):
    test = sequence("connections", {"wind_speeds": ["1 m/s"], "turntable": "wind_tunnel"})
    run = rehearse(tmp_path, COUNTING, test, scenario((role, kind)))
    assert [check.device for check in run.checks() if check.verdict == "invalid"] == [device]
    assert words in causes(run)


def procedure_of(bench, text):
    return job_of(bench, text).sequence.tests[0].procedure


def test_every_procedure_has_evidence_pairings_and_a_connection_test():
    subjects = {pairing.subject for pairing in sampler.PAIRINGS}
    assert {subject.procedure for subject in subjects} == {kind.KEY for kind in PROCEDURES}
    for subject in subjects:
        procedure = procedure_of(subject.bench, subject.sequence)
        assert procedure.premises()
        assert procedure.shortfalls() == []
        if subject.procedure != "en13205.connections":
            connections = procedure.connection_test()
            connections.check_parameters()
            assert connections.get_estimates() < 3600


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"specimens": ["A", "B"]}, "6 specimens, not 2"),
        ({"flow_excursion": "15 %"}, "flow_excursion"),
        ({"smallest": "1.5 um"}, "Lower 'smallest'"),
        ({"spheres": None}, "uncertainty of the sizes"),
        ({"u_limit": None}, "no limit on U"),
        ({"workplaces": "outdoor"}, "1 m/s"),
        ({"wind_speeds": ["0 m/s", "1 m/s"]}, "turntable"),
        ({"wind_speeds": ["1 m/s"], "omnidirectional": True}, "calm air"),
    ],
)
def test_a_doomed_count_is_known_from_the_files(change, words):
    doomed = procedure_of(COUNTING, sequence("polydisperse", sampler.CYCLONE | change))
    (cause,) = doomed.shortfalls()
    assert words in cause


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"sizes": ["2 um", "30 um", "95 um"]}, "9 sizes, not 3"),
        ({"sizes": [f"{n} um" for n in range(5, 50, 5)]}, "90 µm"),
        ({"convention": "thoracic", "gsd": 1.05}, "0.5 to 0.9 µm"),
        ({"gsd": 1.3}, "GSD below 1.3"),
    ],
)
def test_doomed_weighings_are_known_from_the_files(change, words):
    doomed = procedure_of(WEIGHING, sequence("monodisperse", sampler.INHALABLE | change))
    (cause,) = doomed.shortfalls()
    assert words in cause
