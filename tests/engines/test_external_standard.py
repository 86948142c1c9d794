"""Against tables 1 and 2 of Zenkevich et al. (2022), and against numpy and scipy on the simulated example."""

import csv

import numpy as np
import pytest
from scipy import stats

from qcreport.errors import Refusal
from qcreport.resources import shipped

KIND = "external-standard"
EXAMPLE = shipped("fixtures", "examples", KIND, "injections.csv").read_text("utf-8")
PAPER = shipped("fixtures", "examples", "zenkevich-2022", "cumene.csv").read_text("utf-8")
PLAIN = "sample,role,concentration,area\n"
SOLVENT = "sample,role,concentration,area,solvent_area\n"
SUMMARY = "sample,role,concentration,area,area_sd,n\n"


def codes(result):
    return {warning.code.rpartition(".")[2] for warning in result.warnings}


@pytest.mark.parametrize(
    ("sample", "plain", "plain_rsd", "found", "rsd"),
    [("1", 30.4, 5.5, 32.2, 1.8), ("3", 14.3, 2.9, 13.9, 0.9), ("5", 21.0, 1.9, 21.0, 1.9)],
)
def test_tables_1_and_2(result_for, sample, plain, plain_rsd, found, rsd):
    """The paper works from rounded RSDs and prints rounded ratios, which costs up to a unit of the last digit."""
    group = result_for(KIND, PAPER).experiments["e"].groups[sample]
    assert group["plain_found"] == pytest.approx(plain, abs=0.05)
    assert (group["plain_rsd_percent"], group["found"]) == pytest.approx((plain_rsd, found), abs=0.1)
    assert group["rsd_percent"] == pytest.approx(rsd, abs=0.13)
    assert group["half_width"] is None


def test_table_1_at_half_a_microlitre(result_for):
    data = SUMMARY + (
        "1,sample,30.9,186792,10059,\n1,standard,21.6,127647,7359,\n"
        "3,sample,12.9,121314,2804,\n3,standard,34.5,277138,7435,\n"
        "5,sample,21.6,126743,3660,\n5,standard,17.2,103139,4022,\n"
    )
    groups = result_for(KIND, data).experiments["e"].groups.values()
    assert [group["found"] for group in groups] == pytest.approx([31.6, 15.1, 21.1], abs=0.05)
    assert [group["error"] for group in groups] == pytest.approx([0.7, 2.2, -0.5], abs=0.05)
    assert [group["rsd_percent"] for group in groups] == pytest.approx([7.9, 3.5, 4.9], abs=0.06)


def by_numpy(rows, *, ratios):
    found, rsd = [], []
    for name in "ABCD":
        sample, standard = (
            np.array([row[2:] for row in rows if row[:2] == [name, role]], dtype=float)
            for role in ("sample", "standard")
        )
        x, s = (each[:, 1] / (each[:, 2] if ratios else 1) for each in (sample, standard))
        found.append(standard[0, 0] * x.mean() / s.mean())
        rsd.append(100 * np.hypot(stats.variation(x, ddof=1), stats.variation(s, ddof=1)))
    return np.array(found), np.array(rsd)


@pytest.mark.parametrize("reject", [None, "grubbs", "dixon"])
def test_both_variants_against_numpy(result_for, reject):
    rows = list(csv.reader(EXAMPLE.splitlines()))
    if reject:
        del rows[29]  # The blunder that was put into sample C.
    (plain, plain_rsd), (found, rsd) = by_numpy(rows, ratios=False), by_numpy(rows, ratios=True)
    result = result_for(KIND, EXAMPLE, **({"reject": reject} if reject else {}))
    experiment = result.experiments["e"]
    for name, values in (
        ("plain_found", plain),
        ("plain_rsd_percent", plain_rsd),
        ("found", found),
        ("rsd_percent", rsd),
    ):
        assert [group[name] for group in experiment.groups.values()] == pytest.approx(values)
    figures = experiment.figures
    assert figures["precision_gain"] == pytest.approx(plain_rsd.mean() / rsd.mean())
    assert (figures["precision_t"], figures["precision_p"]) == pytest.approx(tuple(stats.ttest_rel(plain_rsd, rsd)))
    assert (figures["shift_t"], figures["shift_p"]) == pytest.approx(tuple(stats.ttest_1samp(found / plain, 1)))
    assert ("outlier" in codes(result)) == (reject is None)


def test_the_interval_is_welchs(result_for):
    """With equal means, the relative interval of a ratio is that of a difference."""
    sample, standard = [97, 100, 103], [99, 100, 101, 98, 102]
    data = PLAIN + "".join(f"a,sample,,{x}\n" for x in sample) + "".join(f",standard,100,{x}\n" for x in standard)
    welch = stats.ttest_ind(sample, standard, equal_var=False)
    expected, group = welch.confidence_interval().high, result_for(KIND, data).experiments["e"].groups["a"]
    assert (group["half_width"], group["freedom"]) == pytest.approx((expected, welch.df))
    summary = SUMMARY + f"a,sample,,100,3,3\n,standard,100,100,{2.5**0.5},5\n"
    assert result_for(KIND, summary).experiments["e"].groups["a"]["half_width"] == pytest.approx(expected)


def test_a_standard_with_no_name_serves_every_sample(result_for):
    data = PLAIN + ",standard,10,100\nb,standard,10,140\na,sample,,50\nb,sample,,60\n"
    experiment = result_for(KIND, data).experiments["e"]
    assert [group["found"] for group in experiment.groups.values()] == [5, 5]
    assert experiment.figures["precision_gain"] is None


def test_a_samples_own_standard_of_another_concentration_prevails(result_for):
    result = result_for(KIND, PLAIN + ",standard,10,100\nb,standard,20,240\na,sample,,50\nb,sample,,60\n")
    assert [group["found"] for group in result.experiments["e"].groups.values()] == [5, 5]
    assert "own_standard" in codes(result)


def test_areas_side_by_side_are_injections(result_for):
    wide = result_for(KIND, "role,area 1,area 2,sample,concentration\nstandard,100,110,,10\nsample,50,54,a,5\n")
    long = PLAIN + ",standard,10,100\n,standard,10,110\na,sample,5,50\na,sample,5,54\n"
    assert wide.experiments == result_for(KIND, long).experiments


def test_solvent_areas_side_by_side_go_with_the_areas_of_their_numbers(result_for):
    head = "sample,role,concentration,area 1,area 2,"
    wide = f"{head}solvent_area 2,solvent_area 1\n,standard,1,5,6,9,8\na,sample,,4,7,11,10\n"
    long = "sample,role,concentration,area,solvent_area\n,standard,1,5,8\n,standard,1,6,9\n"
    long += "a,sample,,4,10\na,sample,,7,11\n"
    assert result_for(KIND, wide).experiments == result_for(KIND, long).experiments
    with pytest.raises(Refusal, match=r"row 2.*do not pair up"):
        result_for(KIND, f"{head}solvent_area\n,standard,1,5,6,9\na,sample,,5,6,9\n")


def test_a_count_of_one_is_a_single_injection(result_for):
    group = result_for(KIND, SUMMARY + ",standard,10,100,2,5\na,sample,4,50,,1\n").experiments["e"].groups["a"]
    assert (group["found"], group["plain_error_percent"], group["rsd_percent"]) == (5, 25, None)


def test_identical_injections_earn_no_pass(result_for):
    data = PLAIN + ",standard,10,100\n,standard,10,100\na,sample,5,50\na,sample,5,50\n"
    result = result_for(KIND, data, '[[criteria]]\nfigure = "rsd_percent"\nmax = 2')
    assert (result.verdict, codes(result)) == ("incomplete", {"no_rsd"})


def test_unequal_amounts_of_the_added_standard_show_as_a_shift(result_for):
    rows = list(csv.reader(EXAMPLE.splitlines()))
    data = "\n".join(",".join([*r[:4], str(int(r[4]) // 2) if r[1] == "sample" else r[4]]) for r in rows)
    assert "shifted" in codes(result_for(KIND, data, added_standard="nonane"))


@pytest.mark.parametrize(
    ("data", "options", "code"),
    [
        (PLAIN + "a,standard,1,10\na,sample,,51\n", {}, "far"),
        (PLAIN + "a,standard,1,10\nb,standard,1,10\na,sample,,9\n", {}, "unused"),
        (PLAIN + "a,standard,1,10\na,sample,,9\n", {"added_standard": "nonane"}, "no_added"),
        (PLAIN + "a,standard,1,10\na,sample,,9\n", {"reject": "3s"}, "untestable"),
        (PAPER, {"reject": "3s"}, "unscreened"),
        (SOLVENT + "a,standard,1,100,10\na,standard,1,101,9\na,sample,,90,10\na,sample,,91,12\n", {}, "no_gain"),
    ],
)
def test_warnings(result_for, data, options, code):
    assert code in codes(result_for(KIND, data, **options))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (SOLVENT + "a,standard,1,10,5\na,sample,,9,0\n", "row 3, column “solvent_area”.*zero"),
        (SOLVENT + "a,standard,1,10,5\na,sample,,9,\n", "row 3.*Other rows"),
        (PLAIN + "a,standard,1,0\na,sample,,9\n", "signal is zero"),
        (PLAIN + "a,standard,,10\na,sample,,9\n", "missing or zero"),
        (PLAIN + "a,standard,1,10\na,standard,2,20\na,sample,,9\n", "differs"),
        (PLAIN + "b,standard,1,10\na,sample,,9\n", "has no standard"),
        (PLAIN + "a,standard,1,10\n", "only standards"),
        (PLAIN + "a,standard,1,10\n,sample,1,9\n", "no name"),
        (PLAIN + "a,standard,1,10\na,sample,,-9\n", "negative"),
        (SUMMARY + "a,standard,1,10,1,3\na,standard,1,11,,\na,sample,,9,,\n", "only row"),
        (SUMMARY + "a,standard,1,10,1,1\na,sample,,9,,\n", "at least two"),
        ("sample,role,concentration,area,area_sd,solvent_area\na,standard,1,10,1,5\na,sample,,9,1,5\n", "Mean areas"),
    ],
)
def test_refusals(result_for, data, words):
    with pytest.raises(Refusal, match=words):
        result_for(KIND, data)
