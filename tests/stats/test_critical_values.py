"""Critical values against simulation: each must cut off its stated share of normal samples."""

import numpy as np
import pytest

from qcreport.stats.comparisons import cochran_critical
from qcreport.stats.outliers import dixon_critical, dixon_ratio, double_grubbs_critical, grubbs_critical
from qcreport.stats.precision import mandel_h_critical, mandel_k_critical

DRAWS = 100_000
FIVE_PERCENT = pytest.approx(0.05, abs=0.003)  # Four standard errors.


def normal(*shape):
    return np.random.default_rng(1).standard_normal((DRAWS, *shape))


@pytest.mark.parametrize("n", [4, 9, 12, 25])
def test_tests_of_values(n):
    x = np.sort(normal(n))
    z = (x - x.mean(1, keepdims=True)) / x.std(1, ddof=1, keepdims=True)
    assert (abs(z).max(1) > float(grubbs_critical(n, 0.05))).mean() == FIVE_PERCENT
    assert (abs(z) > float(mandel_h_critical(n, 0.05))).mean() == FIVE_PERCENT
    gap, skipped = dixon_ratio(n)
    ratio = (x[:, -1] - x[:, -1 - gap]) / (x[:, -1] - x[:, skipped])
    assert 2 * (ratio > float(dixon_critical(n, 0.05))).mean() == pytest.approx(0.05, abs=0.004)
    left = x[:, :-2].var(1) * (n - 2) / (x.var(1) * n)
    assert 2 * (left < float(double_grubbs_critical(n, 0.05))).mean() == pytest.approx(0.05, abs=0.005)


@pytest.mark.parametrize(("p", "n"), [(3, 2), (8, 3)])
def test_tests_of_variances(p, n):
    variances = normal(p, n).var(2, ddof=1)
    assert (variances.max(1) / variances.sum(1) > float(cochran_critical(p, n, 0.05))).mean() == FIVE_PERCENT
    k = np.sqrt(variances / variances.mean(1, keepdims=True))
    assert (k > float(mandel_k_critical(p, n, 0.05))).mean() == FIVE_PERCENT
