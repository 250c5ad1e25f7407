import csv

import pytest
from pytest import approx

from rig.evaluations.ilc import evaluate_ilc
from rig.files.starters import EXAMPLES
from rig.reports.model import Figure

JRC = EXAMPLES / "jrc-ilc-2019"
RESULTS = JRC / "results.csv"
HEADER = "gas,run,lab,unit,x1,x2,u,U\n"
SOUND = HEADER + "NO,1,G,nmol/mol,100,100,0.4,0.8\nNO,1,A,nmol/mol,101,103,1,2\n"


def published(name):
    return list(csv.DictReader((JRC / f"published-{name}.csv").read_text().splitlines()))


def keyed(rows, *names):
    return {tuple(str(row[name]) for name in names): row for row in rows}


@pytest.fixture
def jrc(airrig):
    def evaluate(*more):
        done = airrig("evaluate ilc --reference-lab G --json", RESULTS, *more)
        assert done.code == 0
        return done.json

    return evaluate


@pytest.fixture
def evaluate(airrig, tmp_path):
    def run(text, options="--reference-lab G"):
        (tmp_path / "r.csv").write_text(text, encoding="utf-8")
        return airrig(f"evaluate ilc r.csv --json {options}")

    return run


def test_tables_7_and_52(jrc):
    found = jrc()
    scores = keyed(found["scores"], "gas", "run", "lab")
    printed = keyed(published("categories"), "gas", "run", "lab")
    printed = {key: int(row["category"]) for key, row in printed.items()}
    assert scores.keys() == printed.keys() and len(printed) == 233
    assert [key for key in printed if scores[key]["category"] != printed[key]] == [
        ("NO2", "4", "F")
    ]
    assert scores["NO2", "4", "F"]["en"] == approx(-1.002, abs=5e-4)
    table_52 = {("NO", 1): -2.23, ("NO", 5): -2.34, ("NO2", 2): -2.09, ("NO2", 6): -2.17}
    table_52 |= {("NO2", 8): -2.50, ("NO2", 10): -2.21}
    flagged = {(s["gas"], s["run"]): s["z_prime"] for s in scores.values() if abs(s["z_prime"]) > 2}
    assert flagged == approx(table_52, abs=0.01)
    assert found["must_repeat"] == [{"lab": "F", "gas": "NO"}, {"lab": "F", "gas": "NO2"}]
    assert {(one["lab"], one["gas"]) for one in found["not_reported"]} == {
        ("B", "SO2"),
        ("D", "SO2"),
    }
    assert [one["share_percent"] for one in found["categories"][:2]] == approx([82, 11], abs=1)
    assert all(run["assigned_is_confirmed"] for run in found["runs"])
    assert keyed(found["runs"], "gas", "run")["NO", "9"]["robust_sd"] == approx(5.96, abs=0.01)


def test_table_8_after_one_iteration(jrc):
    printed = keyed(published("assigned-values"), "gas", "run")
    differing = set()
    for key, run in keyed(jrc("--iterations", 1)["runs"], "gas", "run").items():
        names = {"X": "assigned", "u_X": "u_assigned", "p": "p"}
        for column in ("X", "u_X", "robust_mean", "robust_sd", "p"):
            if abs(run[names.get(column, column)] - float(printed[key][column])) > 0.011:
                differing.add((*key, column))
    misprinted = {("O3", "5", column) for column in ("X", "u_X", "robust_mean", "robust_sd")}
    assert differing - misprinted == {("SO2", "0", "robust_sd")}


def test_tables_47_to_51(jrc):
    runs = jrc()["runs"]
    for row in published("precision"):
        of_gas = [run for run in runs if run["gas"] == row["gas"]]
        run = min(of_gas, key=lambda run: abs(run["group_mean"] - float(row["group_mean"])))
        digit = 0.001 if row["gas"] == "CO" else 0.1
        for name in ("group_mean", "r", "R"):
            assert run[name] == (approx(float(row[name]), abs=1.1 * digit) if row[name] else None)


def test_laboratory_g_in_table_6(jrc, tmp_path):
    odd = [r for r in published("assigned-values") if r["gas"] == "NO2" and int(r["run"]) % 2]
    text = "".join(f"NO2,{r['run']},G,nmol/mol,{r['X']},,{r['u_X']},\n" for r in odd)
    (tmp_path / "odd.csv").write_text(HEADER + text)
    found = {one["run"]: one["percent"] for one in jrc("odd.csv")["converters"]}
    printed = published("converter-efficiency")
    assert found == approx(
        {int(r["run"]): float(r["percent"]) for r in printed if r["lab"] == "G"}, abs=0.06
    )


def test_settings_and_units(evaluate):
    other_unit = SOUND.replace("A,nmol/mol,101,103,1,2", "A,ppm,0.101,0.103,0.001,0.002")
    options = "--reference-lab G --sigma-p 'no=0.7% + 0.0005 µmol/mol' --homogeneity 0.3%"
    (score,) = evaluate(other_unit, options).json["scores"]
    assert (score["mean"], score["z_prime"]) == approx((102, 2 / 1.3))
    assert (score["en"], score["zeta"]) == approx((2 / 5**0.5, 2 / 1.25**0.5))
    assert evaluate(SOUND, "--reference-lab G --unscored NO:1").json["scores"] == []
    assert evaluate(SOUND, "--exclude A@NO:1").json["runs"][0]["group_mean"] == 100


def test_nothing_reported_is_not_zero(evaluate):
    found = evaluate(SOUND + "NO,1,B,nmol/mol,n.r.,,,\nNO,1,C,nmol/mol,100,,,\n").json
    assert [(s["lab"], s["category"]) for s in found["scores"]] == [("A", 1), ("C", None)]
    assert found["not_reported"] == [{"lab": "B", "gas": "NO", "run": 1}]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("NO,1,A,nmol/mol,1,1,1,2", "twice, first at r.csv, line 3"),
        ("NO,1,B,µg/m³,1,1,1,2", "unknown unit"),
        ("NO,1,B,nmol/mol,1,1,-1,2", "negative"),
        ("NO,1,B,nmol/mol,1,1,2,1", "smaller than u"),
        ("NO,2,B,nmol/mol,1,1,1,2", "NO run 2 has no result of the reference laboratory G"),
        ("NO,2,G,nmol/mol,1,1,,", "has no u"),
        ("NH3,1,G,nmol/mol,1,1,1,2", "no σ_p"),
        ("NO,1,,nmol/mol,1,1,1,2", "lab is empty"),
    ],
)
def test_a_bad_row_is_named(evaluate, row, cause):
    done = evaluate(f"{SOUND}{row}\n")
    assert (done.code, done.out) == (2, "")
    assert "r.csv, line 4: " in done.err and cause in done.err


@pytest.mark.parametrize(
    "options",
    ["--reference-lab Z", "--sigma-p NO=2", "--homogeneity 3", "--exclude Z", "--unscored CO:1"],
)
def test_a_bad_option_is_refused(evaluate, options):
    assert evaluate(SOUND, options).code == 2


def test_the_report_has_each_kind_of_figure_and_a_sheet_no_other_laboratory(evaluate, tmp_path):
    text = SOUND + "NO,1,<Other>,nmol/mol,97.77,97.77,1,2\n"
    evaluate(text, "--reference-lab G --report all.html")
    evaluate(text, "--reference-lab G --exclude '<Other>' --participant A --report a.html")
    whole, sheet = ((tmp_path / name).read_text("utf-8") for name in ("all.html", "a.html"))
    assert "&lt;Other&gt;" in whole and "97.77" in whole
    assert "Other" not in sheet and ">97.77<" not in sheet and "102.00" in sheet
    sections = evaluate_ilc(RESULTS, "G").report().sections
    assert sum(isinstance(block, Figure) for one in sections for block in one.blocks) == 4 * 5


def consensus_of(*values):
    return HEADER + "".join(f"NO,1,L{n},nmol/mol,{x},{x},1,2\n" for n, x in enumerate(values))


@pytest.mark.parametrize(
    ("values", "assigned", "repeating"),
    [
        ((199, 200, 202), 601 / 3, []),
        ((199, 200, 400), 200, ["L2"]),
        ((199, 200, 202, 400), 201, ["L3"]),
        ((198, 199, 200, 201, 202, 400, 400), 201, ["L5", "L6"]),
        ((-5000, 199, 200), 199, ["L0"]),
    ],
)
def test_a_wild_result_cannot_hide_in_a_small_consensus(evaluate, values, assigned, repeating):
    found = evaluate(consensus_of(*values), "").json
    assert found["runs"][0]["assigned"] == approx(assigned)
    assert [one["lab"] for one in found["must_repeat"]] == repeating
    assert any("median is assigned" in remark for remark in found["remarks"]) == bool(repeating)


@pytest.mark.parametrize("values", [(200, 400), (200, 201, 400, 401), (150, 200, 400)])
def test_results_without_a_majority_are_not_scored(evaluate, tmp_path, values):
    done = evaluate(consensus_of(*values), "--report r.html")
    assert done.json["scores"] == [] and done.json["runs"][0]["lacks_consensus"]
    assert "Not scored" in done.err and "Not scored" in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("values", "repeating"),
    [
        ((94, 100, 1000), ["L2"]),
        ((94, 100, 106), []),
        ((85, 90, 95, 100, 105, 110, 200), ["L6"]),
        ((85, 90, 95, 100, 105, 110, 115), []),
    ],
)
def test_a_wild_result_is_scored_without_a_consensus_too(evaluate, tmp_path, values, repeating):
    found = evaluate(consensus_of(*values), "--report r.html").json
    assert found["runs"][0]["lacks_consensus"]
    assert [one["lab"] for one in found["scores"]] == repeating
    assert [one["lab"] for one in found["must_repeat"]] == repeating
    assert ("scored all the same" in (tmp_path / "r.html").read_text("utf-8")) == bool(repeating)
