"""The kind `factor-analysis` on simulated mixtures of known spectra and shares."""

import numpy as np
import pytest

from qcreport.errors import Refusal
from qcreport.records.charts import Band, Chart
from qcreport.records.findings import Listing

KIND = "factor-analysis"
X = np.arange(1, 81) / 10


def compounds(x):
    """Each has a line of its own; the last two also share one."""
    lines = [[(1, 3)], [(3, 2), (7, 1)], [(5, 3), (7, 1)]]
    spectra = np.array([sum(size * np.exp(-0.5 * ((x - at) / 0.12) ** 2) for at, size in each) for each in lines])
    return spectra / spectra.sum(axis=1, keepdims=True)


PURE = compounds(X)
SHARES = np.random.default_rng(0).dirichlet([2, 2, 2], 12)
SCALES = np.random.default_rng(1).uniform(50, 150, (12, 1))
EXACT = SCALES * SHARES @ PURE
NOISY = EXACT + np.random.default_rng(2).normal(0, 0.01, EXACT.shape)
STRANGER = np.exp(-0.5 * ((X - 4) / 0.12) ** 2)


def table(spectra=NOISY, x=X, names=None, column="sample"):
    rows = zip(names or range(len(spectra)), spectra, strict=True)
    return "\n".join(",".join(map(str, line)) for line in [[column, *x], *([name, *row] for name, row in rows)])


def targets(spectra, x=X):
    return {"targets": table(spectra, x, column="compound")}


def regions(*rows):
    return {"regions": "\n".join(["region,from,to", *rows])}


def column(found, figure):
    return np.array([group[figure] for group in found.groups.values()])


@pytest.fixture
def run(result_for):
    return lambda data, **options: result_for(KIND, data, **options).experiments["e"]


@pytest.mark.parametrize("normalise", [True, False])
def test_the_shares_that_were_mixed_are_found(run, normalise):
    found = run(table(), normalise=normalise)
    figures, matrix = found.figures, NOISY / NOISY.sum(axis=1, keepdims=True) if normalise else NOISY
    eigenvalues = np.linalg.eigvalsh(matrix @ matrix.T)[::-1]
    assert figures["eigenvalues"] == pytest.approx(eigenvalues, rel=1e-6)
    assert figures["explained_percent"] == pytest.approx(100 * eigenvalues[:3].sum() / (matrix**2).sum())
    assert [figures[name] for name in ("suggested_factors", "significant_factors", "factors")] == [3, 3, 3]
    assert figures["key_channels"] == [1, 3, 5]
    assert column(found, "loadings_percent") == pytest.approx(100 * SHARES, abs=0.3)


def test_spectra_without_noise_are_resolved_exactly(run):
    found = run(table(EXACT))
    assert (found.figures["factors"], found.figures["significant_factors"]) == (3, None)
    assert column(found, "loadings_percent") == pytest.approx(100 * SHARES, abs=1e-8)
    assert not column(found, "residual_percent").any()


def test_a_falling_axis_changes_nothing(run):
    assert run(table(NOISY[:, ::-1], X[::-1])) == run(table())


def test_replicates_are_averaged(run):
    found = run(table(EXACT, names=[*range(6)] * 2))
    assert column(found, "loadings_percent") == pytest.approx(50 * (SHARES[:6] + SHARES[6:]))


def test_the_number_of_factors_is_the_users_to_set(run):
    found = run(table(), factors=2, normalise=False)
    mixtures, values, _ = np.linalg.svd(NOISY, full_matrices=False)
    left = np.linalg.norm(mixtures[:, 2:] * values[2:], axis=1) / np.linalg.norm(NOISY, axis=1)
    assert [found.figures[name] for name in ("factors", "suggested_factors")] == [2, 3]
    assert column(found, "residual_percent") == pytest.approx(100 * left)


def test_targets_on_another_grid_find_their_factors_and_a_stranger_fails(result_for):
    fine, rules = np.arange(5, 820, 2) / 100, '[[criteria]]\nfigure = "min_target_correlation"\nmin = 0.99'
    result = result_for(KIND, table(), rules, tables=targets(compounds(fine)[[2, 0]], fine))
    assert (result.verdict, result.experiments["e"].figures["target_factors"]) == ("pass", [3, 1])
    result = result_for(KIND, table(EXACT), rules, tables=targets([STRANGER]))
    wanted = max(np.corrcoef(STRANGER, spectrum)[0, 1] for spectrum in PURE)
    assert (result.verdict, result.checks[0].value) == ("fail", pytest.approx(wanted))


def test_an_added_target_finds_itself_which_earns_no_pass(result_for):
    rules = '[[criteria]]\nfigure = "min_target_correlation"\nmin = 0.99'
    result = result_for(KIND, table(), rules, tables=targets([STRANGER]), add_targets=True)
    found = result.experiments["e"]
    assert found.figures["key_channels"] == [1, 3, 4, 5]
    assert found.figures["target_correlations"] == pytest.approx([1], abs=1e-4)
    assert column(found, "loadings_percent")[:, 2] == pytest.approx(0, abs=0.2)
    assert result.verdict == "incomplete"


def test_regions_hold_the_lines_that_lie_in_them(run):
    found = run(table(EXACT), tables=regions("shared,8,6", "first,0,2"))
    wanted = np.column_stack([SHARES @ [0, 1 / 3, 1 / 4], SHARES[:, 0]])
    assert column(found, "regions_percent") == pytest.approx(100 * wanted)


def test_each_isolated_spectrum_is_drawn_over_its_significance(outcome_of):
    blocks = outcome_of(KIND, table()).experiments["e"].findings.blocks
    charts = [each for each in blocks if isinstance(each, Chart) and each.caption.key.endswith("isolated")]
    for chart, spectrum in zip(charts, PURE, strict=True):
        line, highest = chart.panels[0].series[0], chart.panels[1].series[-1]
        assert line.y == pytest.approx(spectrum, abs=1e-3)
        assert isinstance(highest, Band)
        significant = np.subtract(highest.upper, highest.lower)[::2] > 0
        assert significant[spectrum > 0.01].all()
        assert significant[spectrum < 1e-6].mean() < 0.1


def test_chance_does_not_hide_the_peaks_of_a_long_spectrum(outcome_of):
    x = np.arange(1, 4001) / 500
    spectra = SHARES @ compounds(x) + np.random.default_rng(3).normal(0, 2e-5, (12, len(x)))
    blocks = outcome_of(KIND, table(spectra, x)).experiments["e"].findings.blocks
    lowest = next(b for b in blocks if isinstance(b, Chart) and b.caption.key.endswith("in_strips")).panels[1].series[0]
    drawn = np.array(lowest.x)[np.array(lowest.upper) > 0]
    assert [drawn.min(), drawn.max()] == pytest.approx([0.6, 1.4], abs=0.1)
    rows = next(b for b in blocks if isinstance(b, Listing) and b.caption.key.endswith("significant")).rows
    strongest = rows[1][-1].args["names"][0].args
    assert strongest["low"] < 3 < strongest["high"]


REFUSED = {
    r"at least 3 spectra": (table(NOISY[:2]), {}),
    r"12 factors cannot be isolated.*at most 11": (table(), {"factors": 12}),
    r"3 are linearly independent": (table(EXACT), {"factors": 4}),
    r"“12” is not positive": (table([*NOISY, -NOISY[0]]), {}),
    r"“12” is all zeros": (table([*NOISY, 0 * X]), {"normalise": False}),
    r"No targets are given": (table(), {"add_targets": True}),
    r"do not cover": (table(), {"tables": targets(PURE[:, :60], X[:60])}),
    r"no positive signal": (table(), {"tables": targets([0 * X])}),
    r"“a” is given twice": (table(), {"tables": regions("a,1,2", "a,3,4")}),
    r"“a” \(6 to 12\) goes outside": (table(), {"tables": regions("a,6,12")}),
    r"“b”.*holds no channel": (table(), {"tables": regions("b,1.01,1.02")}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_the_data_cannot_give_is_refused(outcome_of, message):
    data, options = REFUSED[message]
    with pytest.raises(Refusal, match=message):
        outcome_of(KIND, data, **options)


WARNED = {
    "other_count": (table(), {"factors": 2}),
    "weak_keys": (table(), {"factors": 5}),
    "no_factor": (table([*PURE, STRANGER]), {}),
    "few": (table(NOISY[:6]), {}),
    "negative_loadings": (table([*NOISY, 100 * np.array([-0.2, 0.6, 0.6]) @ PURE]), {}),
    "no_sum": (
        table(NOISY - SHARES[:, :1] * SCALES * np.convolve(STRANGER, [0.06] * 15, "same")),
        {"normalise": False},
    ),
    "negative_peaks": (table(NOISY - SHARES[:, :1] * SCALES * STRANGER / 20), {}),
}


@pytest.mark.parametrize("warning", WARNED)
def test_a_doubt_is_named(outcome_of, warning):
    data, options = WARNED[warning]
    assert f"{KIND}.warning.{warning}" in [each.text.key for each in outcome_of(KIND, data, **options).warnings]


def test_sound_data_raise_no_doubt(outcome_of):
    assert not outcome_of(KIND, table()).warnings
