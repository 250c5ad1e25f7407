"""A pass proves that the test took place: the hold, the repair, and findings across tests."""

import pytest

from procedures.engine.prompts import Answer, Command, Order
from tests.support.benches import bench, scenario, sequence
from tests.support.mistakes.pm import BY_HAND, VALVES
from tests.support.rehearsal import Meddler, job_of, rehearse, resume

HOUR, DAY = 3600, 86_400
VOLTAGE = "voltage warm_up: 20 min, result_time: 10 min"
SAGS = "span_percent_per_percent_voltage: 0.6"  # -9.1 % at 195 V


def mistaken(*mistakes, faults=(), **truths):
    listed = ", ".join(f"{{{mistake}}}" for mistake in mistakes)
    return scenario(*faults, extra=f"mistakes: [{listed}]", **truths)


def state_of(check, words):
    (found,) = (item for item in check.evidence if words in item.what)
    return found.state


def outcomes(result):
    return [event.data["outcome"] for event in result.events("doubt")]


class Looks:
    """A person who gives this answer to so many holds."""

    def __init__(self, answer, times=100):
        self.text, self.times = answer, times

    def attach(self, active):
        self.technician, active.station.technician = active.station.technician, self

    def answer(self, prompt, number):
        if not prompt.waits or not self.times:
            return self.technician.answer(prompt, number)
        self.times -= 1
        return Answer(self.text, "Kim")


def test_a_zero_test_on_room_air_is_given_up_within_hours(tmp_path):
    tests = sequence("zero_level monitors: [ams1]", "status_check")
    result = rehearse(tmp_path, bench(), tests, mistaken("role: ams1, kind: no_zero_air"))
    zero = result.check("ams1", "zero level")
    assert (zero.verdict, state_of(zero, "zero air")) == ("invalid", "contradicted")
    assert "Check its zero filter" in zero.reason
    assert outcomes(result) == ["raised", "left", "given up"]
    assert (result.run.status, result.run.elapsed < 4 * HOUR) == ("completed", True)
    assert result.check("ams2", "readings flagged").verdict == "pass"


@pytest.mark.parametrize("valves", [VALVES, BY_HAND], ids=["valve", "by hand"])
@pytest.mark.parametrize("offset", [5, 12, -12])
def test_a_real_offset_fails_even_if_it_is_as_large_as_room_air(tmp_path, offset, valves):
    planted, tests = scenario(ams1=f"zero_offset_ugm3: {offset}"), sequence("zero_check")
    zero = rehearse(tmp_path, bench("30 min", **valves), tests, planted).check("ams1", "zero")
    assert (zero.verdict, zero.value) == ("fail", pytest.approx(offset, abs=0.1))
    assert state_of(zero, "zero air") == "measured"


@pytest.mark.parametrize(
    ("planted", "verdict"),
    [
        (scenario("role: ams1, kind: change, at: 3 d, truth: {zero_offset_ugm3: 12}"), "fail"),
        (mistaken("role: ams1, kind: no_zero_air, at: 3 d"), "invalid"),
        (mistaken("role: ams1, kind: no_zero_air, at: 3.3 d, for: 10 h"), "invalid"),
    ],
    ids=["the monitor's zero jumps", "the valve fails", "the valve fails for a night"],
)
def test_a_rise_in_mid_test_is_put_down_to_its_cause(tmp_path, planted, verdict):
    result = rehearse(tmp_path, bench("1 h"), sequence("zero_level"), planted)
    assert (result.verdicts("ams1"), result.verdicts("ams2")) == ({verdict}, {"pass"})


def test_after_a_repair_only_the_spoilt_day_is_repeated(tmp_path):
    planted = mistaken(
        "role: ams1, kind: no_zero_air, at: 3.5 d, mended: true", ams1="zero_offset_ugm3: 1.5"
    )
    result = rehearse(tmp_path, bench("1 h"), sequence("zero_level"), planted)
    zero = result.check("ams1", "zero level")
    assert (zero.verdict, zero.value) == ("pass", pytest.approx(1.5, abs=0.02))
    assert outcomes(result) == ["raised", "mended"]
    assert 16 * DAY < result.run.elapsed < 16.5 * DAY


def test_a_repair_goes_back_to_the_temperature_and_the_fittings_of_the_spoilt_step(tmp_path):
    planted = mistaken(
        "role: ams1, kind: outside_chamber, mended: true",
        "role: ams2, kind: no_span, at: 14 h, mended: true",
        ams1="span_percent_per_k: 0.5, zero_ugm3_per_k: 0, thermal_lag_s: 300",
    )
    tests = sequence("temperature warm_up: 1 h, result_time: 10 min")
    result = rehearse(tmp_path, bench("10 min", **VALVES), tests, planted)
    assert outcomes(result).count("mended") == 2
    assert [c.value for c in result.checks("ams1", "span")] == pytest.approx([-7.5, 10], abs=0.1)
    assert result.verdicts("ams2") == {"pass"}


def test_a_hold_goes_on_after_a_stop(tmp_path):
    def stop_when_held(active):
        def order():
            return Order(Command.STOP, "tester") if active.tracker.prompt else None

        active.station.supervisors.append(order)

    planted, tests = mistaken("role: ams1, kind: no_zero_air"), sequence("zero_check duration: 1 h")
    first = rehearse(tmp_path, bench(), tests, planted, observers=[Meddler({0: stop_when_held})])
    assert first.run.status == "interrupted"
    result = resume(tmp_path)
    assert outcomes(result) == ["raised", "raised", "left"]
    assert (result.verdicts("ams1"), result.verdicts("ams2")) == ({"invalid"}, {"pass"})


def test_a_person_who_sees_the_span_device_in_place_lets_a_dead_monitor_fail(tmp_path):
    planted = scenario(ams1="span_error_percent: -100")
    tests = sequence("mass_check span_value: 300 ug/m3")
    check = rehearse(tmp_path, bench(), tests, planted, observers=[Looks("no")]).check("ams1", "")
    assert (check.verdict, state_of(check, "span device")) == ("fail", "confirmed")


def test_nobody_can_vouch_for_a_monitor_that_answers_without_power(tmp_path):
    planted = mistaken("role: ams1, kind: wall_socket")
    result = rehearse(tmp_path, bench(), sequence(VOLTAGE), planted, observers=[Looks("no")])
    assert result.verdicts("ams1") == {"invalid"}


def test_the_voltage_test_proves_its_own_feed(tmp_path):
    planted = mistaken("role: ams1, kind: wall_socket", ams1=SAGS, ams2=SAGS)
    result = rehearse(tmp_path, bench(), sequence(VOLTAGE), planted)
    assert result.verdicts("ams1") == {"invalid"}
    low = result.check("ams2", "span at 195")
    assert (low.verdict, low.value) == ("fail", pytest.approx(-9.1, abs=0.1))
    assert state_of(low, "fed by") == "measured"


def test_the_mains_failure_test_voids_the_voltage_test_before_it_and_no_other(tmp_path):
    tests = sequence("negative_signals", VOLTAGE, "mains_failure warm_up: 20 min")
    result = rehearse(tmp_path, bench(), tests, mistaken("role: ams1, kind: pump_only", ams1=SAGS))
    assert "drop-out" not in [attempt.name for attempt in result.stored.progress.attempts]
    assert [c.verdict for c in result.checks("ams1")] == ["pass", *["invalid"] * 4]
    assert result.check("ams1", "span at 195").reason.startswith("in test 3, ams1 kept answering")
    assert state_of(result.check("ams2", "span at 195"), "fed by") == "measured"


def test_a_repair_in_a_later_test_does_not_save_the_earlier_one(tmp_path):
    planted = mistaken("role: ams1, kind: wall_socket, mended: true", ams1=SAGS)
    result = rehearse(
        tmp_path, bench(), sequence(VOLTAGE, "mains_failure warm_up: 20 min"), planted
    )
    assert [c.verdict for c in result.checks("ams1")] == ["invalid", "invalid", "pass", "pass"]


def test_a_source_that_is_set_by_hand_gets_no_new_prompt_and_stays_unchecked(tmp_path):
    result = rehearse(tmp_path, bench(mains="manual"), sequence(VOLTAGE), scenario())
    assert not [event for event in result.events("prompt") if "output off" in event.text]
    low = result.check("ams1", "span at 195")
    assert (low.verdict, state_of(low, "fed by")) == ("pass", "unchecked")


@pytest.mark.parametrize("monitor", ["ams1", "ams2"])
def test_the_connection_test_hides_no_loss_of_settings_from_the_mains_failure(tmp_path, monitor):
    planted = scenario(**{monitor: "keeps_settings: false, restarts_by_itself: false"})
    tests = sequence("connections stimuli: [mains]", "mains_failure warm_up: 20 min")
    result = rehearse(tmp_path, bench(), tests, planted)
    assert [c.verdict for c in result.checks(monitor)] == ["pass", "fail", "fail"]


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        ("role: ams2, kind: swapped_monitors", "probably swapped"),
        ("role: ams2, kind: crossed_valves", "before zero air"),
        ("role: ams2, kind: no_span", "before the span device"),
        ("role: ams2, kind: outside_chamber", "probably stands outside"),
        ("role: ams2, kind: wall_socket", "not fed by mains alone"),
        ("role: ams2, kind: meter_not_connected", "Check the hose to its inlet"),
        ("role: ams2, kind: stuck_reading, value: 12", "probably stuck"),
        ("role: climate_reference, kind: outside_chamber", "not in the chamber"),
    ],
)
def test_the_connection_test_names_the_mistake(tmp_path, mistake, words):
    result = rehearse(tmp_path, bench(**VALVES), sequence("connections"), mistaken(mistake))
    assert (check := result.check("ams2", "")).verdict == "invalid"
    assert words in check.reason


def test_a_sound_bench_passes_the_connection_test_within_an_hour(tmp_path):
    result = rehearse(tmp_path, bench("1 min", **VALVES), sequence("connections"))
    assert (result.run.verdict, result.run.elapsed < HOUR) == ("pass", True)
    assert {item.state for check in result.checks() for item in check.evidence} == {"measured"}


def test_a_broken_condition_holds_the_test_on_its_first_day(tmp_path):
    draught = scenario("role: chamber, kind: change, at: 5 h, for: 2 h, truth: {offset_k: 3}")
    given_up = rehearse(tmp_path, bench("1 h"), sequence("zero_level"), draught)
    assert (given_up.run.verdict, given_up.run.elapsed < 2 * DAY) == ("invalid", True)
    repeated = rehearse(
        tmp_path, bench("1 h"), sequence("zero_level"), draught, observers=[Looks("yes")]
    )
    assert repeated.run.verdict == "pass"


@pytest.mark.parametrize(
    ("truth", "verdict", "effect"),
    [("humidity_effect_ugm3: 2.8", "fail", 2.8), ("humidity_effect_ugm3: 0", "pass", 0)],
)
def test_a_slow_monitor_is_waited_for_through_its_noise(tmp_path, truth, verdict, effect):
    planted = scenario(ams1=f"{truth}, response_s: 3600, noise_ugm3: 0.5")
    result = rehearse(tmp_path, bench("2 min"), sequence("humidity monitors: [ams1]"), planted)
    check = result.check("ams1", "")
    assert (check.verdict, check.value) == (verdict, pytest.approx(effect, abs=0.4))
    # After the ramp 1.77 µg/m³ is left, and 120 min · ln(1.77 / 0.2) is 262 min.
    assert check.details["equilibration_min"][0] == pytest.approx(262 if effect else 0, abs=90)


def test_no_verdict_stands_that_the_change_to_come_could_turn(tmp_path):
    planted = scenario(ams1="humidity_effect_ugm3: 2.8, response_s: 3600")
    tests = sequence("zero_check", "humidity settle_limit: 10 min")
    result = rehearse(tmp_path, bench(), tests, planted)
    assert [c.verdict for c in result.checks(quantity="effect")] == ["incomplete", "pass"]


def test_implausible_parameters_fail_the_status_check(tmp_path):
    planted = scenario(ams1="shown_flow_error_percent: -50", ams2="shown_flow_error_percent: -5")
    result = rehearse(tmp_path, bench(), sequence("status_check sample_flow: 16.67 l/min"), planted)
    assert [c.verdict for c in result.checks(quantity="implausible")] == ["fail", "pass"]


@pytest.mark.parametrize(
    ("sound", "doomed"),
    [
        ("zero_level", "days: 14"),
        ("flow_accuracy", "measurements: 9"),
        ("flow_accuracy", "period: 59 min"),
        ("flow_constancy", "period: 23 h"),
        ("temperature", "results: 2"),
        ("voltage", "span_device: no"),
        ("operational_parameters", "has_filter: yes"),
        ("zero_check", "duration: 2 min"),
        ("field_comparison", "zero_duration: 12 h"),
    ],
)
def test_a_doomed_test_is_known_from_its_files(sound, doomed):
    assert job_of(bench(), sequence(sound)).sequence.shortfalls == []
    assert "cannot pass" in job_of(bench(), sequence(f"{sound} {doomed}")).sequence.shortfalls[0]


def test_a_doomed_test_says_so_as_the_run_starts(tmp_path):
    result = rehearse(tmp_path, bench(), sequence("zero_check duration: 2 min"))
    assert [event.stamp.elapsed for event in result.events("shortfall")] == [0]
    assert result.run.verdict == "incomplete"


@pytest.mark.parametrize("later", ["connections", "leak_check system_volume: 1.5 l, interval: 5 s"])
def test_a_swap_that_is_mended_later_voids_the_flow_of_both(tmp_path, later):
    swap = "role: ams1, kind: swapped_monitors, mended: true"
    planted = mistaken(swap, ams2="flow_error_percent: -7")
    result = rehearse(tmp_path, bench(), sequence("flow_check", later), planted)
    assert [c.verdict for c in result.checks()] == ["invalid", "invalid", "pass", "pass"]


def test_no_drop_out_is_made_that_would_trip_an_interlock(tmp_path):
    low = "interlocks: [{channel: mains.voltage, trip_below: 170 V, action: abort}]"
    result = rehearse(tmp_path, bench(extra=low), sequence(VOLTAGE), scenario())
    assert (result.run.status, result.run.verdict) == ("completed", "pass")
    assert state_of(result.check("ams1", "span at 195"), "fed by") == "unchecked"


@pytest.mark.parametrize("defect", ["keeps_settings: false", "restarts_by_itself: false"])
def test_an_interrupted_drop_out_hides_nothing_from_the_mains_failure(tmp_path, defect):
    tests = sequence("connections stimuli: [mains]", "mains_failure warm_up: 20 min")
    stop = Meddler({7 * 60 + 30: "stop"})
    first = rehearse(tmp_path, bench(), tests, scenario(ams1=defect), observers=[stop])
    assert first.stored.progress.attempts[-1].name == "drop-out"
    result = resume(tmp_path)
    assert (result.verdicts("ams1"), result.verdicts("ams2")) == ({"pass", "fail"}, {"pass"})


def test_the_connection_test_leaves_the_monitors_warm(tmp_path):
    tests = sequence("connections stimuli: [mains]", "status_check")
    assert rehearse(tmp_path, bench("1 min"), tests).run.verdict == "pass"


def test_a_repair_of_one_monitor_keeps_the_failure_of_the_other(tmp_path):
    wall = "role: ams1, kind: wall_socket, mended: true"
    planted = mistaken(wall, ams2="restarts_by_itself: false")
    result = rehearse(tmp_path, bench(), sequence("mains_failure warm_up: 20 min"), planted)
    assert [c.verdict for c in result.checks(quantity="automatic")] == ["pass", "fail"]


@pytest.mark.parametrize("valves", [VALVES, BY_HAND], ids=["valve", "by hand"])
@pytest.mark.parametrize("is_lost", [True, False])
def test_a_day_of_cleaner_room_air_is_not_the_monitors_zero(tmp_path, valves, is_lost):
    cleaner = "role: ams1, kind: change, at: 2 d, truth: {slope: 0.35}"
    lost = ["role: ams1, kind: no_zero_air, at: 84 h, for: 12 h"] * is_lost
    planted = mistaken(*lost, faults=[cleaner])
    result = rehearse(tmp_path, bench("1 h", **valves), sequence("zero_level"), planted)
    assert result.verdicts("ams1") == {"invalid" if is_lost else "pass"}


def test_a_zero_that_wanders_widely_fails_without_a_valve_too(tmp_path):
    planted = scenario(ams1="zero_wander_ugm3: 4")
    result = rehearse(tmp_path, bench("1 h", **BY_HAND), sequence("zero_level"), planted)
    assert result.check("ams1", "detection").verdict == "fail"


def test_a_persons_word_covers_no_later_loss_of_zero_air(tmp_path):
    planted = mistaken(
        "role: ams1, kind: no_zero_air, for: 100 min",
        "role: ams1, kind: no_zero_air, at: 8.5 d, for: 3 d",
    )
    file, looks = bench("1 h", **BY_HAND), Looks("no", times=1)
    result = rehearse(tmp_path, file, sequence("zero_level"), planted, observers=[looks])
    assert outcomes(result) == ["raised", "dismissed", "raised", "left"]
    assert result.verdicts("ams1") == {"invalid"}


def test_a_span_device_that_slips_for_two_minutes_fails_no_monitor(tmp_path):
    planted = mistaken("role: ams1, kind: no_span, at: 60 min, for: 2 min")
    tests = sequence("mass_check span_value: 300 ug/m3")
    result = rehearse(tmp_path, bench("1 min"), tests, planted)
    assert [check.verdict for check in result.checks()] == ["invalid", "pass"]


def test_a_negative_offset_does_not_stand_in_for_the_negative_signal(tmp_path):
    both = dict.fromkeys(("ams1", "ams2"), "zero_offset_ugm3: -6")
    planted = mistaken("role: ams1, kind: no_negative_signal", **both)
    result = rehearse(tmp_path, bench(), sequence("negative_signals"), planted)
    assert [check.verdict for check in result.checks()] == ["invalid", "pass"]
