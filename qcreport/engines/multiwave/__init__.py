"""A total content from the weighted sum of absorbances at a few wavenumbers (Usova et al., 2015)."""

from dataclasses import replace

from qcreport.engines import _accuracy
from qcreport.engines.multiwave.analysis import compute
from qcreport.engines.multiwave.methods import side_by_side
from qcreport.engines.multiwave.options import MultiwaveOptions
from qcreport.records.kind import Figure, Kind
from qcreport.records.runs import Column, TableSpec

KIND = Kind(
    name="multiwave",
    options=MultiwaveOptions,
    tables={
        "data": TableSpec(
            (
                Column("sample", "text", blank=True),
                Column("set", "choice", choices=("standard", "train", "test")),
                Column("reference", required=False, in_unit=True, blank=True),
            ),
            channels=True,
        ),
        "components": TableSpec((Column("compound", "text"), Column("reference", in_unit=True)), channels=True),
    },
    compute=compute,
    figures=(
        Figure("channels", style="typed", many=True),
        Figure("coefficients", many=True),
        Figure("weights", many=True),
        Figure("intercept", digits=3, signed=True),
        Figure("slope"),
        Figure("r_squared", style="places", digits=5),
        Figure("signal_sd", digits=3),
        Figure("lod_3s", "content", digits=2),
        Figure("sensitivity_ratio", digits=3),
        *_accuracy.FIGURES,
    ),
    group_figures=(
        Figure("n", style="count"),
        Figure("signal"),
        Figure("sd", "content", digits=3),
        *(replace(figure, style="digits") if figure.name == "found" else figure for figure in _accuracy.GROUP_FIGURES),
    ),
    side_by_side=side_by_side,
)
