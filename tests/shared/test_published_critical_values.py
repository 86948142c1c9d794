import csv

import pytest

from qcreport.stats.comparisons import cochran_critical
from qcreport.stats.outliers import dixon_critical, dixon_ratio, double_grubbs_critical, grubbs_critical
from qcreport.stats.precision import mandel_h_critical, mandel_k_critical


def rows(shared, name):
    with (shared / "data" / "critical-values" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(
    ("name", "function", "sizes", "tolerance"),
    [
        ("grubbs_single", grubbs_critical, "n", 0.0011),
        ("cochran_published_excerpt", cochran_critical, "pn", 0.001),
        ("cochran_computed", cochran_critical, "pn", 1e-6),
        ("mandel_h_computed", mandel_h_critical, "p", 1e-6),
        ("mandel_k_computed", mandel_k_critical, "pn", 1e-6),
    ],
)
def test_closed_forms(shared, name, function, sizes, tolerance):
    for row in rows(shared, name):
        ours = function(*(int(row[size]) for size in sizes), float(row.get("alpha") or row["alpha_two_sided"]))
        assert float(ours) == pytest.approx(float(row["critical"]), abs=tolerance), row


def test_double_grubbs(shared):
    published = [row for row in rows(shared, "grubbs_double") if row["alpha_two_sided"] != "0.1"]
    assert len(published) == 74
    for row in published:
        assert float(double_grubbs_critical(int(row["n"]), float(row["alpha_two_sided"]))) == float(row["critical"])


def test_dixon(shared):
    """The printed tables were interpolated, and are off in their third decimal."""
    usual = [row for row in rows(shared, "dixon") if row["ratio"] == "r{}{}".format(*dixon_ratio(int(row["n"])))]
    assert len(usual) == 28 * 6
    for row in usual:
        ours = dixon_critical(int(row["n"]), float(row["alpha_two_sided"]))
        assert float(ours) == pytest.approx(float(row["critical"]), abs=0.01), row
