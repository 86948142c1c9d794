"""One section for each experiment: conditions, raw data, formulas, results and checks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pydantic import BaseModel

from qcreport.records.charts import Chart
from qcreport.records.findings import Block, FigureTable, Listing, Paragraph, Subheading
from qcreport.records.outcome import Check, Computed, Outcome
from qcreport.records.text import Remark, Text, Value
from qcreport.report.compose import checks
from qcreport.report.compose.figures import FigureTables
from qcreport.report.compose.runs import raw_data
from qcreport.report.writer import Writer
from qcreport.stats.summary import decimal
from qcreport.wording import located, worded

_MOST_WARNINGS = 50


def experiments(writer: Writer, outcome: Outcome) -> None:
    its_checks = checks.by_experiment(outcome)
    for name, experiment in outcome.experiments.items():
        _experiment(writer, outcome, experiment, its_checks[name])
    for together in outcome.side_by_side:
        writer.section(together.title)
        _blocks(writer, together.blocks, None)
    if general := [warning for warning in outcome.warnings if not warning.place.experiment]:
        writer.section(Text("report.section.warnings"))
        _warnings(writer, general)


def _experiment(writer: Writer, outcome: Outcome, experiment: Computed, its_checks: Sequence[Check]) -> None:
    writer.section(checks.title_of(experiment, outcome))
    writer.paragraph(experiment.kind.text("purpose"))
    if experiment.description:
        writer.paragraph(experiment.description)
    writer.facts(_conditions(experiment, outcome))
    writer.subsection(Text("report.section.data"))
    raw_data(writer, experiment)
    if experiment.findings.formulas:
        writer.subsection(Text("report.section.formulas"))
        for formula in experiment.findings.formulas:
            writer.formula(formula)
    blocks = experiment.findings.blocks
    if blocks and not isinstance(blocks[0], Subheading):
        writer.subsection(Text("report.section.results"))
    _blocks(writer, blocks, FigureTables(experiment, its_checks, writer.speaker))
    writer.subsection(Text("report.section.checks"))
    if its_checks:
        table = checks.all_checks(experiment, its_checks, writer.speaker)
        writer.table(table.listing, table.flagged, table.notes, whole=True)
    else:
        writer.paragraph(Text("report.no_checks"))
    own = [warning for warning in outcome.warnings if warning.place.experiment == experiment.inputs.id]
    if own:
        writer.subsection(Text("report.section.remarks"))
        _warnings(writer, [Remark(warning.text, replace(warning.place, experiment="")) for warning in own])


def _warnings(writer: Writer, warnings: Sequence[Remark]) -> None:
    for warning in warnings[:_MOST_WARNINGS]:
        writer.warning(located(warning))
    if len(warnings) > _MOST_WARNINGS:
        writer.note(Text("report.more_warnings", count=len(warnings) - _MOST_WARNINGS))


def _blocks(writer: Writer, blocks: Sequence[Block], figures: FigureTables | None) -> None:
    for block in blocks:
        if isinstance(block, Paragraph):
            writer.paragraph(block.text)
        elif isinstance(block, Subheading):
            writer.subsection(block.text)
        elif isinstance(block, Listing):
            writer.table(block)
        elif isinstance(block, Chart):
            writer.chart(block)
        elif figures is None:
            raise TypeError("a table of declared figures belongs to one experiment")
        else:
            tables = [figures.of_experiment(block)] if isinstance(block, FigureTable) else figures.of_groups(block)
            for listing, notes in tables:
                writer.table(listing, notes=notes)


def _conditions(experiment: Computed, outcome: Outcome) -> Iterator[tuple[Value, Value]]:
    study, options = outcome.study, experiment.inputs.options
    for name, own, shared in (
        ("analyte", experiment.analyte, study.analyte),
        ("matrix", experiment.matrix, study.matrix),
        ("unit", experiment.inputs.unit, study.unit),
    ):
        if own != shared:
            yield Text(f"report.fact.{name}"), own
    for name, value in options:
        # Of the defaults only a choice is worth a line: it says which variant of the method was used.
        if value is not None and (name in options.model_fields_set or isinstance(value, str)):
            label = experiment.kind.text(f"option.{name}")
            yield label, _option(label.key, value)


def _option(key: str, value: Any) -> Value:
    if isinstance(value, str):
        return Text(f"{key}.{value}") if worded(f"{key}.{value}") else value
    if isinstance(value, float):
        return decimal(value).normalize()
    if isinstance(value, BaseModel | Mapping):
        pairs = [(str(name), item) for name, item in dict(value).items() if item is not None]
        return [Text("common.located", place=_option(key, n), text=_option(f"{key}.{n}", item)) for n, item in pairs]
    if isinstance(value, Sequence):
        return [_option(key, item) for item in value]
    plain: Value = value
    return plain
