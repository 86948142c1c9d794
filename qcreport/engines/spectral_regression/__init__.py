"""A content from a spectrum by MLR or PLS, with correlation cleaning of an interferent (Vesnin 2023)."""

from dataclasses import replace

from qcreport.engines import _accuracy
from qcreport.engines.spectral_regression.analysis import compute
from qcreport.engines.spectral_regression.options import RegressionOptions
from qcreport.records.kind import Figure, Kind
from qcreport.records.runs import Column, TableSpec

KIND = Kind(
    name="spectral-regression",
    options=RegressionOptions,
    tables={
        "data": TableSpec(
            (
                Column("sample", "text"),
                Column("set", "choice", required=False, blank=True, choices=("train", "test")),
                Column("reference", in_unit=True, blank=True),
            ),
            channels=True,
        )
    },
    spectra=("interferent",),
    compute=compute,
    figures=(
        Figure("channels", style="typed", many=True),
        Figure("coefficients", digits=6, many=True),
        Figure("components", style="count"),
        Figure("rmsecv", "content", digits=3),
        Figure("rmsecv_by_components", "content", digits=3, many=True),
        *_accuracy.FIGURES,
        Figure("uncleaned_rmsep", "content", digits=3),
        Figure("peak_width", digits=3),
        Figure("max_abs_shift", digits=2),
        Figure("shifted_rmsep", "content", digits=3),
        Figure("drifted_rmsep", "content", digits=3),
    ),
    group_figures=(
        # Results are computed, never typed: without an interval of their own they end where RMSEP does.
        *(replace(each, style="digits", scatter="rmsep") if each.error else each for each in _accuracy.GROUP_FIGURES),
        Figure("interferent_amount", signed=True),
        Figure("shift", digits=2, signed=True),
    ),
)
