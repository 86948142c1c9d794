"""The multivariate statistics against scikit-learn, against their definitions computed the slow way, and the papers."""

from itertools import combinations

import numpy as np
import pytest
from scipy import optimize, stats
from sklearn.cross_decomposition import PLSRegression
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from qcreport.stats import cleaning, factors, multilinear, pls

SINGLE = np.arange(14)
REPLICATED = np.array([7, 0, 0, 1, 2, 2, 2, 3, 4, 9, 5, 5, 6, 7])
designs = pytest.mark.parametrize("samples", [SINGLE, REPLICATED], ids=["single", "replicated"])


def calibration(samples, channels=20, seed=0):
    chance = np.random.default_rng(seed)
    contents = chance.uniform(0, 1, (samples.max() + 1, 3))[samples]
    x = contents @ chance.uniform(0, 1, (3, channels)) + chance.normal(0, 0.02, (len(samples), channels))
    return x, 100 * contents[:, 0]


def refitted(model, x, y, samples):
    return cross_val_predict(model, x, y, groups=samples, cv=LeaveOneGroupOut())


def slow_rmsecv(x, y, samples):
    design, errors = np.column_stack([np.ones(len(y)), x]), []
    for sample in set(samples):
        own = samples == sample
        errors.append(np.mean(design[own] @ np.linalg.lstsq(design[~own], y[~own])[0] - y[own]))
    return np.sqrt(np.mean(np.square(errors)))


@designs
def test_mlr_agrees_with_scikit_learn(samples):
    x, y = calibration(samples, 4)
    theirs = LinearRegression().fit(x, y)
    intercept, coefficients = multilinear.fit(x, y)
    assert [intercept, *coefficients] == pytest.approx([theirs.intercept_, *theirs.coef_], rel=1e-9)
    assert multilinear.left_out(x, y, samples) == pytest.approx(refitted(LinearRegression(), x, y, samples), rel=1e-9)
    assert multilinear.rmsecv(x, y, samples) == pytest.approx(slow_rmsecv(x, y, samples), rel=1e-9)


@designs
@pytest.mark.parametrize("kept", [[], [3], [2, 11, 17]])
def test_the_search_scores_each_candidate_as_a_refit_would(samples, kept):
    x, y = calibration(samples)
    wanted = [np.inf if new in kept else slow_rmsecv(x[:, [*kept, new]], y, samples) for new in range(20)]
    assert multilinear.Search(x, y, samples).scores(kept) == pytest.approx(wanted, rel=1e-8)


def test_the_search_scores_a_spectrum_longer_than_one_block():
    x, y = calibration(SINGLE, 6000)
    tried = range(2, 6000, 333)
    wanted = [slow_rmsecv(x[:, [0, 1, new]], y, SINGLE) for new in tried]
    assert multilinear.Search(x, y, SINGLE).scores([0, 1])[tried] == pytest.approx(wanted, rel=1e-8)


@designs
@pytest.mark.parametrize("seed", range(3))
def test_no_single_exchange_improves_the_result_of_the_search(samples, seed):
    x, y = calibration(samples, seed=seed)
    chosen = multilinear.Search(x, y, samples).exchanged([0, 1, 2])
    neighbours = [[*kept, new] for kept in combinations(chosen, 2) for new in range(20) if new not in chosen]
    rivals = [slow_rmsecv(x[:, each], y, samples) for each in [[0, 1, 2], *neighbours]]
    assert slow_rmsecv(x[:, chosen], y, samples) <= min(rivals)


@designs
def test_a_channel_that_adds_nothing_or_rests_on_one_sample_is_no_candidate(samples):
    x, y = calibration(samples, 6)
    x[:, 2], x[:, 3], x[:, 4] = 0.1, 2 * x[:, 0] - x[:, 1], samples == 2
    assert np.isfinite(multilinear.Search(x, y, samples).scores([0, 1])).tolist() == [False] * 5 + [True]
    for spoilt in (2, 3, 4):
        with pytest.raises(multilinear.Collinear):
            multilinear.left_out(x[:, [0, 1, spoilt]], y, samples)


@designs
@pytest.mark.parametrize("channels", [6, 50])
def test_pls_agrees_with_scikit_learn(samples, channels):
    x, y = calibration(samples, channels)
    ours = pls.left_out(x, y, samples, 5)
    for count in range(1, 6):
        theirs = PLSRegression(count, scale=False)
        assert ours[:, count - 1] == pytest.approx(refitted(theirs, x, y, samples), rel=1e-8)
        intercept, coefficients = pls.fit(x, y, count)
        assert coefficients == pytest.approx(theirs.fit(x, y).coef_[0], rel=1e-7)
        assert intercept + x @ coefficients == pytest.approx(theirs.predict(x), rel=1e-8)


def test_pls_with_as_many_components_as_channels_is_mlr():
    x, y = calibration(SINGLE, 4)
    assert pls.left_out(x, y, SINGLE, 4)[:, -1] == pytest.approx(refitted(LinearRegression(), x, y, SINGLE), rel=1e-8)


def test_pls_takes_no_component_from_rounding():
    chance = np.random.default_rng(1)
    contents = chance.uniform(0, 1, (14, 2))
    x, y = 5 + contents @ chance.uniform(0, 1, (2, 30)), contents[:, 0] + chance.normal(0, 0.01, 14)
    predictions, wanted = pls.left_out(x, y, SINGLE, 6), refitted(LinearRegression(), contents, y, SINGLE)
    assert pls.rank(x) == 2
    assert predictions[:, 1:] == pytest.approx(np.tile(wanted[:, None], 5), rel=1e-8)
    assert pls.best_components(pls.rmsecv(predictions, y, SINGLE), y) == 2


def test_a_large_baseline_costs_no_digits():
    x, y = calibration(SINGLE, 5)
    assert multilinear.left_out(x + 1e6, y, SINGLE) == pytest.approx(refitted(LinearRegression(), x, y, SINGLE), 1e-6)
    wanted = refitted(PLSRegression(3, scale=False), x, y, SINGLE)
    assert pls.left_out(x + 1e6, y, SINGLE, 3)[:, -1] == pytest.approx(wanted, rel=1e-6)


def lines(x):
    """Three Gaussians whose full width at half height is 2.355 × 0.8."""
    return sum(height * np.exp(-0.5 * ((x - at) / 0.8) ** 2) for at, height in ((1424, 0.6), (1428.6, 1), (1432, 0.4)))


@pytest.mark.parametrize("seed", range(5))
def test_the_amount_minimises_equations_3_to_5_of_vesnin_2023(seed):
    chance = np.random.default_rng(seed)
    x = np.sort(chance.uniform(1422, 1435, 60))
    water, measured = lines(x), 0.3 * lines(x) + 0.002 * (x - 1422) + chance.normal(0, 0.02, 60)

    def f(k):
        return np.abs(k - np.trapezoid(k, x) / (x[-1] - x[0]))

    def correlation(amount):
        return np.trapezoid(f(measured - amount * water) * f(water), x)

    least = optimize.minimize_scalar(correlation, bounds=(-2, 2), options={"xatol": 1e-10}).x
    assert cleaning.amounts(x, measured[None], water) == pytest.approx([least], abs=1e-7)


def test_any_added_amount_of_the_interferent_is_removed_whole():
    """The paper's stable instrument: the cleaned spectra do not depend on how much water was added."""
    x = np.linspace(1422, 1435, 66)
    measured, added = 0.05 * lines(x) + np.random.default_rng(0).normal(0, 0.01, 66), np.array([0, 1, 1.5, 2, -0.7])
    found = cleaning.amounts(x, measured + np.outer(added, lines(x)), lines(x))
    assert found - found[0] == pytest.approx(added, abs=1e-12)


def test_the_width_of_a_gaussian_on_a_pedestal():
    x = np.linspace(1420, 1437, 341)
    assert cleaning.peak_width(x, 3 + lines(x)) == pytest.approx(0.8 * np.sqrt(8 * np.log(2)), rel=5e-3)
    assert cleaning.peak_width(x, x) is None


@pytest.mark.parametrize("shift", [-1.2, -0.3, 0, 0.1, 0.6])
def test_a_shift_is_found_under_noise_and_a_slope(shift):
    x, fine = np.linspace(1422, 1435, 66), np.linspace(1415, 1442, 541)
    noise = np.random.default_rng(0).normal(0, 0.002, 66)
    found = cleaning.shifts(x, np.array([0.3 * lines(x - shift) + 0.01 * x + noise, noise]), fine, lines(fine), 1.88)
    assert found == [pytest.approx(shift, abs=0.01), None]


def test_error_functions_reproduce_table_2_of_arro_1990():
    """The eigenvalues are worked back from the printed real errors, with 160 channels and 15 mixtures."""
    real = np.array([7.39, 6.52, 5.92, 5.41, 4.92, 4.32, 3.81, 3.51])
    beyond = real**2 * 160 * (15 - np.arange(1, 9))
    errors = factors.error_functions(np.array([1e6, *-np.diff(beyond), *[beyond[-1] / 7] * 7]), 160)
    assert errors.real[:8] == pytest.approx(real)
    assert errors.imbedded[:8] == pytest.approx([1.91, 2.38, 2.65, 2.79, 2.84, 2.73, 2.61, 2.56], abs=0.01)
    printed = [0.0377, 0.0386, 0.0411, 0.0447, 0.0492, 0.0533, 0.0596, 0.0716]
    assert errors.indicator[:8] == pytest.approx(printed, abs=1e-4)
    assert errors.suggested == 1


def mixed(seed=0):
    chance, x = np.random.default_rng(seed), np.arange(40)
    pure = np.exp(-0.5 * ((x - np.array([[8], [18], [30]])) / 2) ** 2)
    return chance.uniform(0.1, 1, (12, 3)) @ pure + chance.normal(0, 0.003, (12, 40))


@pytest.mark.parametrize("spectra", [mixed(), mixed().T], ids=["wide", "tall"])
def test_the_real_error_is_the_scatter_that_the_factors_leave(spectra):
    found = factors.decompose(spectra)
    values, vectors = np.linalg.eigh(mixed() @ mixed().T)
    assert found.eigenvalues == pytest.approx(values[::-1], rel=1e-7)
    left = mixed() - vectors[:, -3:] @ vectors[:, -3:].T @ mixed()
    assert found.errors.real[2] == pytest.approx(np.sqrt((left**2).sum() / (40 * 9)))
    assert found.errors.real[2] == pytest.approx(0.003, rel=0.15)
    assert (found.errors.suggested, found.errors.significant(0.05)) == (3, 3)


def test_malinowskis_f_worked_by_hand():
    """For r = 5 and c = 3 the weights are 15, 8 and 3."""
    errors = factors.error_functions(np.array([300.0, 16, 6]), 5)
    assert errors.f == pytest.approx([(300 / 15) / (22 / 11), (16 / 8) / (6 / 3)])
    assert errors.p == pytest.approx([stats.f.sf(10, 1, 2), 0.5])


@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("seed", range(4))
def test_the_largest_determinant_is_that_of_an_exhaustive_search(count, seed):
    rows = np.random.default_rng(seed).normal(size=(18, count))
    rows /= np.linalg.norm(rows, axis=1, keepdims=True) + 0.1
    best = max(combinations(range(18), count), key=lambda each: abs(np.linalg.det(rows[list(each)])))
    assert factors.largest_determinant(rows) == list(best)


def test_key_channels_lie_on_the_peaks_and_not_on_the_baseline():
    assert factors.key_channels(factors.decompose(mixed()), 3) == pytest.approx([8, 18, 30], abs=1)


def test_partial_correlations_are_those_of_the_residuals():
    spectra = mixed()
    found = factors.isolate(spectra, factors.decompose(spectra), [8, 18, 30])
    assert found.isolated[:, [8, 18, 30]] == pytest.approx(np.eye(3), abs=1e-9)
    for factor in range(3):
        others = np.delete(found.profiles, factor, axis=1)
        own, channels = (v - others @ np.linalg.lstsq(others, v)[0] for v in (found.profiles[:, factor], spectra))
        rho = own @ channels / np.linalg.norm(own) / np.linalg.norm(channels, axis=0)
        p = 2 * stats.t.sf(np.abs(rho) * np.sqrt(9 / (1 - rho**2)), 9)
        assert found.partial[factor] == pytest.approx(rho, abs=1e-9)
        assert found.levels[factor].tolist() == (p[:, None] < [0.05, 0.01, 0.005]).sum(axis=1).tolist()


def test_the_correlation_of_tables_3_and_4_of_arro_1990():
    """Table 4 takes the two negative loadings as zero."""
    loadings = [45.6, 10.1, 4.0, 3.7, 13.7, 3.9, 0, 0, 40.0, 19.5, 23.8, 18.3, 18.0, 4.3, 8.4]
    aromatic = [17.8, 2.4, 1.1, 4.1, 6.7, 5.0, 2.7, 0, 15.4, 12.3, 5.9, 7.7, 6.1, 4.4, 2.1]
    assert factors.correlation(np.array(loadings), np.array(aromatic)) == pytest.approx(0.915, abs=0.0005)
    assert factors.correlation(np.array(loadings), np.ones(15)) is None
