from pathlib import Path

import numpy as np
import pytest

from analysis.en13205.conventions import CONVENTIONS
from analysis.en13205.evaluation import Settings
from rig.evaluations.sampler.command import Sources, evaluate_sampler
from rig.evaluations.sampler.exports import read_export
from rig.files.details import Details
from rig.files.starters import EXAMPLES
from rig.reports.authored import completed
from rig.reports.model import Missing, Text
from rig.tables.grid import read_grid
from tests.support.places import shared
from tests.support.samplers import NINE_SIZES, cyclone, inhalable

COMMAND = "evaluate sampler --convention respirable --json"
APS_SIZES = 10 ** ((87.5 + np.arange(51)) / 32) / 1000


def table(cell=lambda e: f"{e:.6f}", header="efficiency", sizes=NINE_SIZES, more=""):
    rows = "".join(f"A,{D},{cell(cyclone(D))}\n" for D in sizes)
    Path("t.csv").write_text(f"specimen,diameter_um,{header}\n{rows}{more}", encoding="utf-8")
    return "t.csv"


def aps(name, samples, seconds=60):
    """Each sample is its counts and its last status bit."""
    titles = "\t".join(f"{D:.4g}" for D in APS_SIZES)
    text = f"Sample File\tx\nSample Time\t{seconds}\nSample #\tDate\tStart Time\t"
    text += f"Aerodynamic Diameter\t<0.523\t{titles}\tDead Time\tStatus Flags\n"
    for counts, bit in samples:
        values = "\t".join(f"{32 * n / (seconds * 1000 / 60):.6g}" for n in counts)
        text += f"1\t11/17/25\t10:54:00\tdN/dlogDp\t9\t{values}\t0\t0000 0000 0000 000{bit}\n"
    Path(name).write_text(text)
    return name


def test_the_example_gives_the_promised_keys_and_its_planted_cut(airrig):
    done = airrig(COMMAND, EXAMPLES / "en13205" / "synthetic-cyclone.csv", "--u-limit", 0.3)
    (condition,) = done.json["conditions"]
    assert (done.code, done.json["verdict"], len(condition["bias"])) == (0, "pass", 216)
    assert set(condition["bias"][0]) == {"mmad_um", "gsd", "bias"}
    # Planted: (1 - 0.4·(1 - exp(-0.06·D)))·(1 - Φ(ln(D/4.4)/ln 1.4)) is 0.5 at 4.22 µm.
    assert condition["d50_um"] == pytest.approx(4.22, rel=0.005)
    keys = ("u_calibration", "u_model", "u_bias", "u_variability", "u_flow")
    assert condition["U"] == pytest.approx(2 * np.linalg.norm([condition[key] for key in keys]))


@pytest.mark.parametrize("declared", [["--plateau"], ["--model", "lognormal+inlet+plateau"]])
def test_a_curve_leaves_1_only_where_that_is_declared(airrig, declared):
    low = table(lambda e: f"{0.87 * e:.6f}")
    doubted = airrig(COMMAND, low)
    assert (doubted.code, doubted.json["verdict"]) == (3, "incomplete")
    assert "plateau" not in doubted.json["conditions"][0]["model"]
    assert "Look for a leak" in doubted.err
    (condition,) = airrig(COMMAND, low, *declared).json["conditions"]
    assert condition["specimens"][0]["parameters"]["plateau"] == pytest.approx(0.87, abs=1e-3)
    assert not condition["problems"]


@pytest.mark.parametrize(("smallest", "verdict"), [(20, "incomplete"), (2, "pass")])
def test_a_curve_is_not_drawn_to_1_from_large_sizes_alone(airrig, smallest, verdict):
    sizes = np.geomspace(smallest, 100, 9)
    rows = "".join(
        f"{name},{D:.2f},{k * inhalable(D):.4f}\n"
        for name, k in zip("ABCDEF", np.linspace(0.99, 1.01, 6), strict=True)
        for D in sizes
    )
    Path("t.csv").write_text(f"specimen,diameter_um,efficiency\n{rows}", encoding="utf-8")
    command = "evaluate sampler t.csv --convention inhalable --method curve --json"
    done = airrig(command, "--u-diameter-percent", 1, "--u-limit", 0.3)
    assert done.json["verdict"] == verdict
    assert ("Add smaller ones" in done.json["checks"][0]["reason"]) == (verdict != "pass")


def six_cyclones(median, level):
    """Alike, at three flows, with a cut that goes as 1/Q."""
    rows = "".join(
        f"{name},{D},{level * cyclone(D, median * 2.2 / Q):.6f},{Q},{0.01 * D}\n"
        for name in "ABCDEF"
        for Q in (2.0, 2.2, 2.4)
        for D in (0.7, 1.0, 1.5, 2.5, 3.3, 4.0, 4.4, 4.8, 5.3, 5.8, 6.5, 7.5, 9.0, 11.0, 16.0)
    )
    header = "specimen,diameter_um,efficiency,flow_lpm,u_diameter_um"
    Path("t.csv").write_text(f"{header}\n{rows}", encoding="utf-8")
    return "t.csv"


@pytest.mark.parametrize(
    ("median", "level", "more", "verdict", "words"),
    [
        (4.75, 1, [], "fail", ""),
        (4.75, 0.95, [], "invalid", "begins at 95 % and not at 100 % (8.2), and that decides"),
        (4.75, 0.95, ["--plateau"], "pass", ""),
        (4.25, 1, [], "pass", ""),
        (4.25, 0.96, [], "pass", "does not decide"),
        (4.25, 1.18, [], "invalid", "that decides"),
        (6.0, 0.96, [], "fail", "does not decide"),
    ],
)
def test_a_leak_in_a_file_decides_no_verdict(airrig, median, level, more, verdict, words):
    options = ("--method", "polygonal", "--u-limit", 0.3, *more)
    done = airrig(COMMAND, six_cyclones(median, level), *options)
    (check,) = done.json["checks"]
    assert done.json["verdict"] == verdict
    assert words in check["reason"] and bool(words) == bool(check["reason"])


def test_missing_components_are_null_and_said(airrig):
    done = airrig(COMMAND, table())
    (condition,) = done.json["conditions"]
    assert (done.code, condition["u_flow"], condition["U"]) == (0, None, None)
    assert "u_variability is missing" in done.err


@pytest.mark.parametrize(
    ("cell", "header"),
    [
        (lambda e: f"{100 * e:.4f}", "efficiency"),
        (lambda e: f"{100 * e:.4f} %", "efficiency"),
        (lambda e: f"{100 * e:.4f}", "Efficiency (%)"),
        (lambda e: f"{2.5 * e:.6f},2.5", "sampled,reference"),
    ],
)
def test_per_cent_and_concentrations_give_the_same(airrig, cell, header):
    assert airrig(COMMAND, table(cell, header)).json["conditions"][0]["u_bias"] < 1e-4


def test_whole_micrograms_need_not_be_weighted_as_counts(airrig):
    """Without weights, the fit is that of the same ratios given as efficiencies."""

    def micrograms(e):
        return round(200 * e + 3 * np.sin(40 * e))

    def cut(done):
        return done.json["conditions"][0]["d50_um"]

    command = f"{COMMAND} --model lognormal"
    ratios = airrig(command, table(lambda e: micrograms(e) / 200))
    file = table(lambda e: f"{micrograms(e)},200", "sampled,reference")
    counted, weighed = airrig(command, file), airrig(f"{command} --equal-weights", file)
    assert cut(weighed) == cut(ratios) != pytest.approx(cut(counted), abs=1e-3)
    assert "--equal-weights" in counted.err and "counts" not in weighed.err


def test_an_empty_reference_is_left_out_and_counted(airrig):
    file = table(
        lambda e: f"{1e6 * e:.0f},1000000", "sampled,reference", more="A,14,0,0\nA,16,1,\n"
    )
    assert airrig(COMMAND, file).json["left_out"] == {"rows with an empty reference": 2}


@pytest.mark.parametrize(
    ("options", "arguments", "words"),
    [
        ({"cell": lambda e: f"{5 * e:.4f}"}, "", "--efficiency-unit"),
        ({"header": "Efficiency (%)"}, "", "--efficiency-unit"),
        ({"more": "A,3,73\n"}, "", "line 11: an efficiency of 7300 %"),
        ({"more": "A,-3,0.5\n"}, "", "line 11: the diameter '-3'"),
        ({"more": "A,3,half\n"}, "", "line 11: 'half'"),
        ({"header": "sampled"}, "", "both sampled and reference"),
        ({"sizes": [1, 4]}, "", "too few sizes"),
        ({"cell": lambda e: f"{e},2", "header": "efficiency,flow_lpm"}, "--nominal-flow 3", "2 %"),
        ({}, "--model logistic", "log-logistic"),
        ({}, "--correction nan", "--correction"),
    ],
)
def test_refusals(airrig, options, arguments, words):
    done = airrig(f"{COMMAND} {arguments}", table(**options))
    assert (done.code, done.out) == (2, "")
    assert words in done.err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"sizes": np.linspace(0.6, 3, 9)}, "D50 lies outside the measured sizes"),
        ({"cell": lambda e: f"{1 - e:.4f}"}, "did not converge"),
    ],
)
def test_no_verdict(airrig, options, words):
    done = airrig(COMMAND, table(**options))
    assert (done.code, done.json["verdict"]) == (3, "incomplete")
    assert words in done.err


def test_the_report_keeps_names_as_text(airrig):
    rows = Path(table()).read_text().replace("A,", "<b>$A,")
    Path("t.csv").write_text(rows)
    done = airrig("evaluate sampler t.csv --convention pm10 --method polygonal --report r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert (done.code, "<b>$A" in page, "&lt;b&gt;$A" in page) == (0, False, True)


def test_what_only_a_person_can_write_comes_from_the_details_file(airrig):
    keys = "report_number laboratory client personnel sampler critical_review facility "
    keys += "diagram order_of_experiments particularities restrictions "
    keys += "workplace_comparison difficulties"
    sources = Sources([Path(table())])
    report = evaluate_sampler(sources, Settings(CONVENTIONS["respirable"], "polygonal")).report()

    def blocks(written):
        whole = completed(report, Details({key: f"our {key}" for key in written}))
        return [block for section in whole.sections for block in section.blocks]

    assert blocks([])[1] == Missing("13 required parts of this report, marked so")
    filled = blocks(keys.split())
    assert not [block for block in filled if isinstance(block, Missing)]
    assert Text("our critical_review") in filled


def test_a_pair_of_aps_exports(airrig):
    air = np.where(APS_SIZES < 15, 1e5, 0)
    behind = aps("S1.txt", [(2 * air * cyclone(APS_SIZES), 0), (air, 1)], seconds=120)
    done = airrig(COMMAND, behind, aps("probe.txt", [(air, 0), (air, 0)]))
    assert done.json["conditions"][0]["d50_um"] == pytest.approx(4.0, abs=0.01)
    assert list(done.json["left_out"].values()) == [1, 4]
    assert "sampler's file first" in airrig(COMMAND, "probe.txt", behind).err
    Path("spoilt.txt").write_text(Path(behind).read_text().replace("\t1.037\t", "\t\t"))
    assert "line 3: '' is not a number" in airrig(COMMAND, "spoilt.txt", "probe.txt").err
    assert "holds counts" in airrig(COMMAND, behind, "probe.txt", "--equal-weights").err
    assert "in pairs" in airrig(COMMAND, behind).err


def test_real_exports(airrig):
    folder = shared("data", "instrument-exports")
    export = read_export(read_grid(folder / "aps3321_aim_normal.txt"))
    assert (len(export.samples), len(export.diameters)) == (12, 51)
    assert export.samples[0].counts[37:40] == pytest.approx([3, 2, 1], abs=1e-3)
    ops = folder / "ops3330_instrument.csv"
    export = read_export(read_grid(ops))
    assert (len(export.samples), export.samples[0].counts[0]) == (29, 533)
    assert "optical" in airrig(COMMAND, ops, ops).err
    assert "D50 lies outside" in airrig(COMMAND, ops, ops, "--density", 2).err
    faulty = folder / "aps3321_aim_laser_fault.txt"
    assert "flagged all 11 samples" in airrig(COMMAND, faulty, faulty).err
