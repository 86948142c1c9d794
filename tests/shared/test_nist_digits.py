from benchmarks.digits import measured


def test_all_certified_digits_are_kept_and_never_fewer_than_by_scipy(shared):
    rows = list(measured(shared))
    assert {"NumAcc4", "SmLs07", "Pontius"} <= {row.dataset for row in rows}
    assert [row for row in rows if row.ours < max(row.scipy, 15)] == []
