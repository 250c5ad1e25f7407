"""Gaps, instrument faults, interlocks, people's orders and the clock."""

import pytest

from instruments.errors import InputError
from rig.running import stage
from rig.storage import orders, runs
from tests.support.benches import HUMIDIFIER, INTERLOCK, bench, scenario, sequence
from tests.support.rehearsal import Meddler, is_safe, rehearse, resume

HOUR, DAY = 3600, 86_400
VOLTAGE = sequence("voltage warm_up: 40 min")
SENSITIVE = "span_percent_per_percent_voltage: 0.4"  # 35 V of 230 V are then 6.09 %


def assert_measured_truly(result):
    assert result.check("ams1", "span at 195").value == pytest.approx(-6.09, abs=0.03)
    assert (result.verdicts("ams1"), result.verdicts("ams2")) == ({"fail", "pass"}, {"pass"})


def names(result, superseded=False):
    return [a.name for a in result.stored.progress.attempts if a.superseded == superseded]


def test_an_interrupted_run_is_left_safe_and_resumes_at_its_set_points(tmp_path):
    meddler = Meddler({4.6 * HOUR: "interrupt"})
    first = rehearse(tmp_path, bench(), VOLTAGE, scenario(ams1=SENSITIVE), observers=[meddler])
    assert (first.run.status, first.run.verdict) == ("interrupted", "incomplete")
    assert is_safe(meddler.world)
    result = resume(tmp_path)
    assert_measured_truly(result)
    (old,) = [attempt for attempt in result.stored.progress.attempts if attempt.superseded]
    assert old.name.startswith("low: span")
    assert result.stored.rows([old.number], "ams1", "concentration")
    with pytest.raises(InputError, match="is completed"):
        resume(tmp_path)


@pytest.mark.parametrize(("down", "spares"), [(1, 0), (5, 1)])
def test_a_zero_day_counts_with_three_quarters_and_else_the_test_grows(
    tmp_path, monkeypatch, down, spares
):
    # Settling again takes as long as the gap, up to 4 h, and is lost to the day as well.
    monkeypatch.setattr(stage, "REHEARSAL_DOWNTIME", down * HOUR)
    stop = Meddler({2.3 * DAY: "interrupt"})
    rehearse(tmp_path, bench("1 h"), sequence("zero_level"), scenario(), observers=[stop])
    result = resume(tmp_path)
    assert sum(name.startswith("spare") for name in names(result)) == spares
    assert result.check("ams1", "zero level").value == pytest.approx(0.3, abs=0.01)
    assert len(result.check("ams1", "zero level").details["daily_means"]) == 15


def test_the_zero_test_grows_only_so_far_and_the_other_monitor_goes_on(tmp_path):
    lost = scenario("role: ams2, kind: disconnect, at: 3 d, for: 4 d")
    result = rehearse(tmp_path, bench("2 h"), sequence("zero_level spare_days: 2"), lost)
    assert (result.verdicts("ams1"), result.verdicts("ams2")) == ({"pass"}, {"incomplete"})
    assert result.run.elapsed < 17.5 * DAY


def test_a_humidity_ramp_starts_over(tmp_path):
    planted, stop = scenario(ams1="humidity_effect_ugm3: 2.5"), Meddler({2.5 * HOUR: "interrupt"})
    rehearse(tmp_path, bench(), sequence("humidity"), planted, observers=[stop])
    result = resume(tmp_path)
    assert {"ramp up", "40 % before"} <= set(names(result, superseded=True))
    assert result.check("ams1", "effect").value == pytest.approx(2.5, abs=0.05)


def test_a_swapped_instrument_is_refused_and_the_run_stays_resumable(tmp_path):
    swap = scenario("role: mains, kind: change, at: 65 min, truth: {serial: '42'}")
    before = rehearse(tmp_path, bench(), VOLTAGE, swap, observers=[Meddler({HOUR: "interrupt"})])
    with pytest.raises(InputError, match="serial number 42 answers"):
        resume(tmp_path)
    assert runs.get(before.stored.database, 1) == before.run


@pytest.mark.parametrize(
    ("role", "kind", "lasts"),
    [
        ("ams1", "timeout", 12),
        ("ams1", "late_reply", 7),
        ("ams1", "garbled", 30),
        ("ams1", "frozen", 45),
        ("ams1", "reboot", 5),
        ("ams2", "bad_checksum", 30),
        ("ams2", "truncated", 7),
        ("climate_reference", "garbled", 30),
        ("chamber", "disconnect", 30),
        ("chamber", "reboot", 5),
        ("mains", "reboot", 5),
        ("valves", "reboot", 1),
    ],
)
def test_an_instrument_fault_is_recorded_and_changes_no_result(tmp_path, role, kind, lasts):
    fault = f"role: {role}, kind: {kind}, at: 260 min, for: {lasts} min"
    result = rehearse(tmp_path, bench(), VOLTAGE, scenario(fault, ams1=SENSITIVE))
    assert_measured_truly(result)
    noticed = [event.text for kind in ("fault", "gap", "retry") for event in result.events(kind)]
    assert any(role in text for text in noticed)
    assert len(result.events("recovered")) == len(result.events("fault"))


def test_occasional_noise_is_absorbed_by_retries(tmp_path):
    noisy = scenario("role: ams2, kind: bad_checksum, at: 1 min, share: 10 %", ams1=SENSITIVE)
    result = rehearse(tmp_path, bench(), VOLTAGE, noisy)
    assert_measured_truly(result)
    assert result.events("retry")


def test_a_source_that_stays_away_interrupts_the_run_and_is_reported_as_unsafe(tmp_path):
    result = rehearse(
        tmp_path, bench(), VOLTAGE, scenario("role: mains, kind: disconnect, at: 2 h")
    )
    assert (result.run.status, result.run.verdict) == ("interrupted", "incomplete")
    assert "mains is NOT SAFE" in result.events("safe")[-1].text


def test_the_safe_state_is_insisted_on_until_the_instrument_is_back(tmp_path):
    away, meddler = (
        scenario("role: mains, kind: disconnect, at: 259 min, for: 20 min"),
        Meddler({15_600: "abort"}),
    )
    result = rehearse(tmp_path, bench(), VOLTAGE, away, observers=[meddler])
    assert [event.data["reached"] for event in result.events("safe")] == [False, True]
    assert is_safe(meddler.world)


def test_equipment_that_the_run_never_used_may_be_switched_off(tmp_path):
    off = scenario("role: wet, kind: disconnect, at: 0 s")
    result = rehearse(tmp_path, bench(wet=HUMIDIFIER["wet"]), sequence("negative_signals"), off)
    assert [event.data["reached"] for event in result.events("safe")] == [True]
    assert result.run.elapsed == result.events("test_ended")[0].stamp.elapsed


HOT = "role: chamber, kind: change, at: 260 min, for: 1 h, truth: {offset_k: 15}"


def test_an_interlock_holds_the_bench_safe_until_it_has_cleared_and_settled(tmp_path):
    seen = []
    look = Meddler(
        {5.2 * HOUR: lambda run: seen.append((is_safe(look.world), run.tracker.waits_for))}
    )
    result = rehearse(
        tmp_path,
        bench(extra=INTERLOCK % "pause"),
        VOLTAGE,
        scenario(HOT, ams1=SENSITIVE),
        observers=[look],
    )
    assert seen == [(True, "interlock climate_reference.temperature above 30 °C")]
    _, cleared = result.events("interlock")
    steps = [attempt.number for attempt in result.stored.progress.attempts]
    rows = result.stored.rows(steps, "climate_reference", "temperature")
    assert cleared.stamp.elapsed - max(row[0] for row in rows if row[2] > 25) == 25 * 60
    assert_measured_truly(result)


def test_a_tripped_interlock_is_still_tripped_after_a_resume(tmp_path):
    warm = "role: chamber, kind: change, at: 320 min, for: 3 h, truth: {offset_k: 6}"
    planted, stop = scenario(HOT, warm, ams1=SENSITIVE), Meddler({6 * HOUR: "interrupt"})
    rehearse(tmp_path, bench(extra=INTERLOCK % "pause"), VOLTAGE, planted, observers=[stop])
    result = resume(tmp_path)
    assert result.events("interlock")[1].stamp.elapsed > 500 * 60  # 27 °C is between the thresholds
    assert_measured_truly(result)


def test_an_interlock_aborts_also_while_a_prompt_waits(tmp_path):
    hot = "role: climate_reference, kind: change, at: 80 min, truth: {temperature_error_k: 15}"
    unattended, meddler = scenario(hot, extra="answers_prompts: no\nspeed: 1e6"), Meddler()
    file = bench(extra=INTERLOCK % "abort" + "remind_every: 25 min")
    result = rehearse(tmp_path, file, VOLTAGE, unattended, observers=[meddler])
    assert (result.run.status, result.run.elapsed) == ("aborted", 80 * 60)
    assert (len(result.events("prompt")), len(result.events("reminder"))) == (1, 2)
    assert is_safe(meddler.world)


def test_a_silent_interlock_sensor_holds_the_bench(tmp_path):
    deaf = scenario("role: climate_reference, kind: disconnect, at: 1 h, for: 3 h", ams1=SENSITIVE)
    result = rehearse(tmp_path, bench(extra=INTERLOCK % "abort"), VOLTAGE, deaf)
    assert "no valid reading" in result.events("interlock")[0].text
    assert_measured_truly(result)


def test_a_pause_keeps_the_set_points_and_goes_on_logging(tmp_path):
    seen = []

    def look(active):
        seen.extend([meddler.world.devices["mains"].volts, runs.get(active.database, 1).status])

    meddler = Meddler({4.6 * HOUR: "pause", 6 * HOUR: look, 7 * HOUR: "continue"})
    planted = scenario(ams1=SENSITIVE, extra="speed: 1e6")
    result = rehearse(tmp_path, bench(), VOLTAGE, planted, observers=[meddler], gather=0)
    assert seen == [195, "waiting"]
    assert_measured_truly(result)


@pytest.mark.parametrize("order", ["skip", "skip-test"])
def test_what_was_skipped_cannot_pass_and_the_next_test_runs(tmp_path, order):
    tests = sequence("voltage warm_up: 40 min", "negative_signals")
    result = rehearse(
        tmp_path, bench(), tests, scenario(), observers=[Meddler({4.6 * HOUR: order})]
    )
    assert {check.verdict for check in result.checks(quantity="span")} == {"incomplete"}
    assert {check.verdict for check in result.checks(quantity="negative")} == {"pass"}


def test_a_bad_answer_from_elsewhere_is_refused_and_a_good_one_taken(tmp_path):
    def answer(active):
        run = runs.get(active.database, 1)
        with pytest.raises(InputError, match="is not a number"):
            orders.answer(active.database, run, "lots", "Q")
        orders.answer(active.database, run, "12 mg/m3", "Q")

    tests = sequence("measuring_range method: setting, monitors: [ams1]")
    planted = scenario(extra="answers_prompts: no")
    result = rehearse(tmp_path, bench(), tests, planted, observers=[Meddler({0: answer})], gather=0)
    assert result.run.status == "completed", result.run.reason
    assert result.check("ams1", "measuring range, 1 h").value == 12_000
    assert result.events("answer")[0].data["who"] == "Q"


def test_a_bug_in_a_step_leaves_the_bench_safe_and_the_run_resumable(tmp_path):
    meddler = Meddler({4.6 * HOUR: lambda _: 1 / 0})
    first = rehearse(tmp_path, bench(), VOLTAGE, scenario(ams1=SENSITIVE), observers=[meddler])
    assert (first.run.status, first.run.held, is_safe(meddler.world)) == ("interrupted", True, True)
    assert_measured_truly(resume(tmp_path))


def test_steps_of_the_system_clock_change_no_duration(tmp_path):
    def step(seconds):
        return lambda active: setattr(
            active.stage.clock, "start_utc", active.stage.clock.start_utc + seconds
        )

    steady = rehearse(tmp_path, bench(), VOLTAGE, scenario())
    stepped = rehearse(
        tmp_path,
        bench(),
        VOLTAGE,
        scenario(),
        observers=[Meddler({HOUR: step(-HOUR), 3 * HOUR: step(DAY)})],
    )
    assert (stepped.run.elapsed, stepped.run.readings) == (steady.run.elapsed, steady.run.readings)
    assert stepped.checks() == steady.checks()


def test_a_calendar_that_was_set_back_does_not_shorten_a_gap(tmp_path, monkeypatch):
    rehearse(tmp_path, bench(), VOLTAGE, scenario(), observers=[Meddler({HOUR: "interrupt"})])
    monkeypatch.setattr(stage.JumpClock, "utc", lambda clock: clock.start_utc + clock.seconds - DAY)
    stopped, resumed = resume(tmp_path).events("status")[1:3]
    assert resumed.stamp.elapsed - stopped.stamp.elapsed == stage.REHEARSAL_DOWNTIME
