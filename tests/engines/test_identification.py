"""Against table 2 of Sokolova et al. (2000), scipy, and brute force."""

import csv
import random
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qcreport.errors import Refusal
from qcreport.resources import shipped
from qcreport.stats.retention import optimal_window

TABLE_2, REPLICATES = (
    shipped("fixtures", "examples", "identification", f"{name}.en.csv").read_text("utf-8")
    for name in ("library", "replicates")
)
PAIR = "compound,time\na,10.0\nb,11.0\n"
LADDER = "carbons,time\n6,4\n7,8\n9,20\n"


@pytest.fixture
def identify(result_for):
    def run(peaks, library=TABLE_2, replicates=None, ladder=None, unit="min", **options):
        data = peaks if isinstance(peaks, str) else "time\n" + "".join(f"{time}\n" for time in peaks)
        tables = {"library": library, "replicates": replicates, "ladder": ladder}
        tables = {name: text for name, text in tables.items() if text}
        result = result_for("identification", data, tables=tables, study={"unit": unit}, **options)
        experiment = result.experiments["e"]
        return experiment.figures, experiment.groups, {w.code.rpartition(".")[2] for w in result.warnings}

    return run


def runs(**times):
    return "run,compound,time\n" + "".join(f"{i},{c},{t}\n" for c, own in times.items() for i, t in enumerate(own))


def test_table_2(identify):
    figures, groups, _ = identify([18.2, 20.51, 22.0], sigma=0.057)
    gaps = [group["gap_after"] for group in groups.values()]
    assert gaps == [2.208, 0.276, 0.328, 2.056, None]
    assert [round(gap / figures["sigma"], 1) for gap in gaps[:-1]] == [38.7, 4.8, 5.8, 36.1]
    assert figures["candidate_counts"] == [1, 2, 0]
    middle = groups["methylcyclopentane"]
    laplace = [stats.norm.cdf((gap - 0.171) / 0.057) - 0.5 for gap in (0.276, 0.328)]
    assert middle["false_identification"] == pytest.approx(1 - sum(laplace))
    assert middle["miss"] == pytest.approx(0.0027, abs=5e-6)


def test_table_1(identify):
    """Eighteen normal scores stand in for the runs, which the paper does not print, scaled to its means and SDs."""
    scores = stats.zscore(stats.norm.ppf(np.arange(0.5, 18) / 18), ddof=1)
    printed = {"a": (15.76, 0.053), "b": (21.12, 0.065), "c": (25.63, 0.068), "d": (46.99, 0.052), "e": (50.54, 0.049)}
    library = "compound,time\n" + "".join(f"{name},{time}\n" for name, (time, _) in printed.items())
    replicates = runs(**{name: np.round(time + sd * scores, 4) for name, (time, sd) in printed.items()})
    figures, _, codes = identify([15.75], library, replicates)
    assert figures["sigma"] == pytest.approx(0.057, abs=0.001)  # The paper averages the SDs; pooling gives 0.0579.
    assert figures["bartlett_p"] > 0.05
    assert not codes


def test_the_wide_window_of_the_paper_misses_nothing_and_tells_nothing_apart(identify):
    _, groups, codes = identify([20.6], sigma=0.057, window="3 %")
    assert groups["methylcyclopentane"]["false_identification"] == 1
    assert groups["methylcyclopentane"]["miss"] < 0.001
    assert "wide" in codes


@pytest.mark.parametrize(
    ("window", "width"), [("2 sigma", 0.2), ("2σ", 0.2), ("2,5 сигмы", 0.25), ("0,5 %", 0.05), (0.3, 0.3), ("0,3", 0.3)]
)
def test_ways_to_state_a_window(identify, window, width):
    assert identify([10], PAIR, sigma=0.1, window=window)[1]["a"]["window"] == pytest.approx(width)


def test_edges_are_judged_in_decimal(identify):
    figures, groups, _ = identify(["9.7", "9.701", "10.6"], "compound,time\na,10.0\nb,10.3\n", sigma=0.1)
    assert figures["candidate_counts"] == [0, 1, 0]
    assert (figures["crowded_percent"], groups["a"]["false_identification"]) == (0, 1)


def test_matching_against_brute_force(identify):
    draw = random.Random(3)
    library, peaks = ([Decimal(draw.randrange(500, 1500)) / 100 for _ in range(80)] for _ in range(2))
    text = "compound,time\n" + "".join(f"c{i},{time}\n" for i, time in enumerate(library))
    figures, _, _ = identify(peaks, text, sigma=0.02, window="1 %")
    assert figures["candidate_counts"] == [sum(abs(peak - x) < x / 100 for x in library) for peak in peaks]
    assert figures["crowded_percent"] == pytest.approx(100 * np.mean(np.diff(sorted(library)) < Decimal("0.06")))


@given(st.lists(st.floats(0.8, 30), min_size=1, max_size=2))
def test_no_window_on_a_fine_grid_beats_the_optimal_one(gaps):
    def risk(window):
        return sum(stats.norm.sf(gap - window) for gap in gaps) + 2 * stats.norm.sf(window)

    least = risk(np.linspace(0, min(gaps), 2000)).min()
    assert least >= 0.999 or risk(optimal_window(gaps)) <= least * 1.001


def test_optimal_window_beside_one_neighbour(identify):
    """The densities balance at d = Δ/2 + σ²·ln 2/Δ."""
    _, groups, _ = identify([10], PAIR, sigma=0.2, window="optimal")
    assert groups["a"]["window"] == groups["a"]["optimal_window"] == pytest.approx(0.5 + 0.04 * np.log(2))


@pytest.mark.parametrize("window", ["3 sigma", "optimal"])
def test_equal_times_are_named_and_never_identified(identify, window):
    figures, groups, codes = identify([10.01], PAIR + "c,10.00\n", sigma=0.05, window=window)
    assert (figures["ambiguous_peaks"], figures["inseparable"]) == (1, ["a", "c"])
    assert groups["a"]["false_identification"] == groups["c"]["least_risk"] == 1
    assert "equal" in codes


def test_reproducibility_against_scipy(identify):
    times = np.array([row[2] for row in list(csv.reader(REPLICATES.splitlines()))[1:]], dtype=float).reshape(-1, 3).T
    figures, _, codes = identify([18.2], replicates=REPLICATES)
    assert figures["sigma"] == pytest.approx(np.sqrt(times.var(axis=1, ddof=1).mean()))
    assert figures["bartlett_p"] == pytest.approx(stats.bartlett(*times).pvalue)
    assert figures["normality_p"] == pytest.approx(min(1, 3 * min(stats.shapiro(t).pvalue for t in times)), rel=1e-4)
    assert figures["drift_correlation"] == pytest.approx(np.corrcoef(times)[np.triu_indices(3, 1)].mean())
    design = np.hstack([np.repeat(np.eye(3), 8, axis=0), np.tile(np.eye(8), (3, 1))[:, 1:]])
    assert figures["drift_free_sigma"] == pytest.approx(np.sqrt(np.linalg.lstsq(design, times.ravel())[1][0] / 14))
    assert not codes


def test_indices_from_a_ladder(identify):
    library = "compound,time,index\na,5,\nb,,750\n"
    figures, groups, codes = identify([4, 5.02, 11, 20, 21], library, ladder=LADDER, sigma=1)
    assert figures["peak_positions"] == [600, 625.5, 750, 900, None]
    assert figures["candidate_counts"] == [0, 1, 1, 0, 0]
    assert groups["a"]["gap_after"] == 125
    assert "outside" in codes


def test_each_runs_own_ladder_removes_its_drift(identify):
    ladder = "run,carbons,time\n0,6,4\n0,7,8\n1,6,5\n1,7,9\n"
    replicates = runs(a=[6, 7.04], hexane=[4, 5])
    figures, _, codes = identify("run,time\n1,7\n", "compound,index\na,650\nb,680\n", replicates, ladder)
    assert figures["sigma"] == pytest.approx(0.5**0.5)
    assert figures["identified_peaks"] == 1
    assert "idle" in codes


STEADY = [10.00, 10.01, 9.99, 10.02, 9.98, 10.00, 10.01, 9.99]


@pytest.mark.parametrize(
    ("peaks", "options", "code"),
    [
        ([10, 10.1], {"sigma": 0.1}, "two_peaks"),
        ([10.5], {"sigma": 0.2}, "ambiguous"),
        ([10.3], {"sigma": 0.01, "window": "optimal"}, "far"),
        ("time,compound\n10,B\n", {"sigma": 0.1}, "misnamed"),
        ([10], {"window": 0.1}, "no_sigma"),
        ([10], {"sigma": 0.5}, "inseparable"),
        ([10], {"sigma": 0.1, "unit": "mg/L"}, "unit"),
        ([10], {"replicates": runs(a=STEADY)}, "few_runs"),
        ([10], {"replicates": runs(a=STEADY, b=[11] * 8)}, "still"),
        ([10], {"replicates": runs(a=STEADY, b=[10.8, 11.2, 11, 10.9, 11.1])}, "uneven"),
        ([10], {"replicates": runs(a=[*STEADY, 10.5])}, "not_normal"),
        ([10], {"replicates": runs(b=STEADY)}, "displaced"),
    ],
)
def test_warnings(identify, peaks, options, code):
    assert code in identify(peaks, PAIR, **options)[2]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "needs the SD"),
        ({"sigma": 0.1, "window": "wide"}, "not understood"),
        ({"sigma": 0.1, "window": 0}, "not understood"),
        ({"sigma": 0.1, "replicates": REPLICATES}, "Keep one"),
        ({"replicates": runs(a=[10, 10])}, "gives no SD"),
        ({"replicates": runs(a=[10, 10.1]) + "1,A,10\n"}, "twice"),
        ({"sigma": 0.1, "library": PAIR + "A,12\n"}, "already in row 2"),
        ({"sigma": 0.1, "library": "compound,index\na,650\n"}, "only an index"),
        ({"sigma": 1, "ladder": LADDER}, "outside the ladder"),
        ({"sigma": 1, "ladder": "carbons,time\n6,4\n"}, "two n-alkanes"),
        ({"sigma": 1, "ladder": LADDER + "8,25\n"}, "contradicts"),
        ({"sigma": 1, "ladder": "run,carbons,time\n1,6,4\n1,7,30\n"}, "common ladder"),
    ],
)
def test_refusals(identify, options, words):
    with pytest.raises(Refusal, match=words):
        identify([10], **options)
