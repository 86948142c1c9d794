"""Our decimal statistics beside scipy and statsmodels, on seeded simulated data."""

import random
from decimal import Decimal

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qcreport.stats import comparisons, normality, regression
from qcreport.stats.summary import summarise


def sample(n, seed, centre=10, spread=1):
    generator = random.Random(seed)
    return [Decimal(f"{generator.gauss(centre, spread):.4f}") for _ in range(n)]


def floats(values):
    return np.array(values, dtype=float)


def close(ours, theirs, rel=1e-9):
    return float(ours) == pytest.approx(theirs, rel=rel)


@pytest.mark.parametrize("n", [3, 4, 5, 6, 11, 12, 40, 500])
@pytest.mark.parametrize("power", [1, 5])
def test_shape_of_a_sample(n, power):
    values = [value**power for value in sample(n, n, spread=2)]
    assert close(normality.shapiro_p(values), stats.shapiro(floats(values)).pvalue, 1e-4)
    assert close(normality.skewness(values), stats.skew(floats(values), bias=False))
    if n > 3:
        assert close(normality.kurtosis(values), stats.kurtosis(floats(values), bias=False))


def test_student_interval():
    values = sample(7, 1)
    low, high = stats.t.interval(0.99, 6, scale=stats.sem(floats(values)))
    assert close(summarise(values).half_width(0.99), (high - low) / 2)


def test_comparisons_of_groups():
    groups = [sample(6, 1), sample(9, 2, 11, 2), sample(4, 3)]
    a, b, c = map(summarise, groups)
    x, y, z = map(floats, groups)
    for ours, theirs in [
        (comparisons.pooled_t(a, b), stats.ttest_ind(x, y)),
        (comparisons.welch_t(a, b), stats.ttest_ind(x, y, equal_var=False)),
        (
            comparisons.paired_t([p - q for p, q in zip(groups[0], groups[1][:6], strict=True)]),
            stats.ttest_rel(x, y[:6]),
        ),
        (comparisons.bartlett([a, b, c]), stats.bartlett(x, y, z)),
        (comparisons.anova([a, b, c]), stats.f_oneway(x, y, z)),
    ]:
        assert close(ours.statistic, theirs.statistic)
        assert close(ours.p, theirs.pvalue)
    ratio = comparisons.variance_ratio(a.variance, 5, b.variance, 8)
    assert close(ratio.p, 2 * stats.f.sf(y.var(ddof=1) / x.var(ddof=1), 8, 5))


@pytest.mark.parametrize("model", ["line", "origin", "quadratic"])
@pytest.mark.parametrize("weighted", [False, True])
def test_fit(model, weighted):
    x = [Decimal(level) for level in (1, 2, 5, 10, 20) for _ in range(3)]
    y = [2 + 3 * value - value**2 / 50 + noise for value, noise in zip(x, sample(15, 4, 0, 0.3), strict=True)]
    weights = [1 / value if weighted else Decimal(1) for value in x]
    powers = regression.POWERS[model]
    design = floats(x)[:, None] ** np.array(powers)
    theirs = sm.WLS(floats(y), design, floats(weights) / floats(weights).mean()).fit()
    ours = regression.fit(x, y, model, weights)
    for index, power in enumerate(powers):
        assert close(ours.taylor(Decimal(0), power), theirs.params[index])
        assert close(ours.taylor_sd(Decimal(0), power), theirs.bse[index])
    assert close(ours.residual_sd, theirs.scale**0.5)
    assert close(ours.r_squared, theirs.rsquared)
    by_level = sm.WLS(floats(y), np.equal.outer(x, sorted(set(x))).astype(float), theirs.model.weights).fit()
    assert close(regression.lack_of_fit(ours).statistic, by_level.compare_f_test(theirs)[0])
    assert close(ours.content(ours.taylor(Decimal(7))), 7)


@given(st.lists(st.decimals(-100, 100, places=3), min_size=2, max_size=20), st.integers(0, 13))
def test_a_large_common_part_costs_no_digits(values, power):
    shifted = summarise([value + 10**power for value in values])
    assert float(shifted.sd) == pytest.approx(float(summarise(values).sd), rel=1e-13)


def test_exact_points_have_no_residual():
    x = [Decimal(value) for value in (1, 2, 4)]
    assert regression.fit(x, [Decimal("0.7") * value + 1 for value in x]).residual_squares == 0
