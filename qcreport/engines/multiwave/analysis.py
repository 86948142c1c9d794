"""From absorbances to contents, and their errors on the test samples."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from qcreport.engines._accuracy import Determination, accuracy, from_replicates
from qcreport.engines._shared import NO_SPREAD, common_value, known, refuse_negative
from qcreport.engines.multiwave import section
from qcreport.engines.multiwave.fan import fan_blocks, responses, sensitivity_ratio
from qcreport.engines.multiwave.options import MultiwaveOptions
from qcreport.engines.multiwave.standards import Standards, calibrate
from qcreport.engines.multiwave.weights import Weighting, rows_of, weighting
from qcreport.records.findings import Block, FigureValue, Findings, Missing, Subheading
from qcreport.records.kind import Inputs
from qcreport.records.runs import Row, grouped
from qcreport.records.text import Digits, Remark, Text
from qcreport.stats.summary import mean

_NO_LINE = Missing(Text("multiwave.missing.no_line"), by_design=True)
_NO_COEFFICIENTS = Missing(Text("multiwave.missing.no_coefficients"), by_design=True)
_NO_COMPONENTS = Missing(Text("multiwave.missing.no_components"), by_design=True)


def compute(inputs: Inputs[MultiwaveOptions]) -> Findings:
    table = inputs.data
    refuse_negative(table, "reference")
    warnings: list[Remark] = []
    weights = weighting(inputs, warnings)
    standards = calibrate(inputs, weights, warnings) if inputs.options.calibration == "univariate" else None
    tests = grouped(rows_of(table, "test"), "sample")
    samples = {name: _determine(name, rows, inputs, weights, standards, warnings) for name, rows in tests.items()}
    errors = accuracy(samples, inputs)
    groups = {
        name: replace(group, figures={"signal": mean([weights.signal(row) for row in tests[name]]), **group.figures})
        for name, group in errors.groups.items()
    }
    figures = {**_method_figures(weights, standards), "sensitivity_ratio": _NO_COMPONENTS, **errors.figures}
    formulas = section.formulas(weights, standards)
    blocks: list[Block] = list(section.method(inputs, weights, standards))
    if samples:
        blocks += [Subheading(Text("multiwave.section.samples")), *errors.blocks]
        if any(len(rows) > 1 for rows in tests.values()):
            formulas.append(Text("common.formula.half_width", confidence=inputs.confidence))
        formulas += errors.formulas
    else:
        warnings.append(Remark(Text("multiwave.warning.no_tests"), table.place()))
    if components := inputs.tables.get("components"):
        fan = responses(components, weights, warnings)
        figures["sensitivity_ratio"] = sensitivity_ratio(components, fan, warnings)
        formulas.append(Text("multiwave.formula.ratio"))
        blocks += fan_blocks(fan, inputs.unit)
    return Findings(figures, groups, errors.content, formulas, blocks, warnings)


def _method_figures(weights: Weighting, standards: Standards | None) -> dict[str, FigureValue]:
    return {
        "channels": weights.channels,
        "coefficients": weights.coefficients or _NO_COEFFICIENTS,
        "weights": weights.weights,
        "intercept": standards.intercept if standards else _NO_LINE,
        "slope": standards.slope if standards else _NO_LINE,
        "r_squared": known(standards.line.r_squared, NO_SPREAD) if standards else _NO_LINE,
        "lod_3s": standards.detection_limit if standards else _NO_LINE,
    }


def _determine(
    name: str,
    rows: Sequence[Row],
    inputs: Inputs[MultiwaveOptions],
    weights: Weighting,
    standards: Standards | None,
    warnings: list[Remark],
) -> Determination:
    if standards:
        results = [standards.content(weights.signal(row)) for row in rows]
        span: tuple[Decimal, Decimal] | None = min(standards.line.x), max(standards.line.x)
    else:
        results = [weights.reading.weighted(row, weights.coefficients) for row in rows]
        span = weights.training.contents if weights.training else None
    found = mean(results)
    if span and not span[0] <= found <= span[1]:
        text = Text("multiwave.warning.outside", sample=name, found=Digits(found, 3), lowest=span[0], highest=span[1])
        warnings.append(Remark(text, inputs.data.place(rows[0])))
    return from_replicates(common_value(inputs.data, rows, "reference"), results, inputs.confidence)
