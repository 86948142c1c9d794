"""The runs of a chart, in the order in which they were made."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from qcreport.engines._shared import censored_warning, common_value
from qcreport.errors import Refusal
from qcreport.records.runs import Row, Table
from qcreport.records.text import Remark, Text
from qcreport.stats.ranges import MOST_RESULTS


@dataclass(slots=True)
class Run:
    name: str
    day: date | None
    reference: Decimal | None
    values: Sequence[Decimal]
    """Empty when a result is censored."""
    row: Row | None = None
    spike: tuple[Decimal, Decimal] | None = None
    """The sample's own content and what was added to it, when the values are those of a spiked sample."""

    @property
    def mean(self) -> Decimal:
        values = self.values
        return values[0] if len(values) == 1 else sum(values[1:], values[0]) / len(values)

    @property
    def spread(self) -> Decimal:
        return max(self.values) - min(self.values)


def _run(table: Table, name: str, rows: Sequence[Row]) -> Run:
    first = rows[0]
    day, reference = first.day("date"), first.optional_number("reference")
    if len(rows) > MOST_RESULTS:
        raise Refusal(Text("control.refusal.too_many", most=MOST_RESULTS), table.place(first, "run"))
    for row in rows[1:]:
        other = row.day("date")
        if day and other and other != day:
            cause = Text("chart.refusal.two_days", run=name, first=day, second=other)
            raise Refusal(cause, table.place(row, "date"))
        day = day or other
        if row.optional_number("reference") != reference:
            reference = common_value(table, rows, "reference")
    if reference is not None and reference < 0:
        raise Refusal(Text("common.refusal.negative", text=reference), table.place(first, "reference"))
    values = [cell.value for row in rows if not (cell := row.measurement("value")).censored]
    return Run(name, day, reference, values if len(values) == len(rows) else (), first)


def read_runs(table: Table) -> tuple[list[Run], list[Remark]]:
    """In order of first appearance, with what is doubtful about them."""
    groups = table.grouped("run")
    runs = [_run(table, name, rows) for name, rows in groups.items()]
    warnings = [censored_warning(table, run.name, groups[run.name], "value") for run in runs if not run.values]
    return runs, [*warnings, *_out_of_order(table, runs)]


def _out_of_order(table: Table, runs: Sequence[Run]) -> Iterator[Remark]:
    for before, run in pairwise(runs):
        if before.day and run.day and run.day < before.day:
            text = Text("chart.warning.order", run=run.name, before=before.name)
            yield Remark(text, table.place(run.row, "date"))
            return
