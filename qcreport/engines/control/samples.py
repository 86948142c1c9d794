"""Sorts the rows of a control table into samples, and refuses those that a procedure cannot use."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from qcreport.engines._shared import common_value, refuse_negative, uncensored
from qcreport.engines.control.procedures import COLUMNS, SET, Procedure
from qcreport.errors import Refusal
from qcreport.records.runs import Row, Table
from qcreport.records.text import Remark, Text
from qcreport.stats.ranges import MOST_RESULTS

_STANDS_IN = {"value": "found", "found": "value"}


@dataclass(frozen=True, slots=True)
class Sample:
    name: str
    rows: Sequence[Row]
    values: dict[str, list[Decimal]]
    """By the procedure's columns."""
    censored: str | None
    """The table's column with a censored result, which `values` then lacks."""


def _by_sample_and_day(table: Table) -> dict[str, list[Row]]:
    """One control sample on two days is two controls: averaging them could hide a failure."""
    days = Counter(name for name, _ in {(row.text("sample"), row.day("date")) for row in table.rows})
    groups: dict[str, list[Row]] = {}
    for row in table.rows:
        name, day = row.text("sample"), row.day("date")
        if days[name] > 1 and day is None:
            raise Refusal(Text("control.refusal.undated", sample=name), table.place(row, "date"))
        groups.setdefault(f"{name} ({day})" if days[name] > 1 else name, []).append(row)
    return groups


def _columns(table: Table, procedure: Procedure) -> dict[str, str]:
    """The table's column for each of the procedure's."""
    columns = {name: name if table.has(name) else _STANDS_IN.get(name, name) for name in COLUMNS[procedure]}
    if absent := [Text(f"control.column.{name}") for name, column in columns.items() if not table.has(column)]:
        named = Text(f"control.option.procedure.{procedure}")
        raise Refusal(Text("control.refusal.columns", procedure=named, columns=absent), table.place())
    return columns


def samples(table: Table, procedure: Procedure) -> list[Sample]:
    columns = _columns(table, procedure)
    refuse_negative(table, "reference", "added", "second_error")
    found, problems = [], []
    for name, rows in _by_sample_and_day(table).items():
        values, censored = {}, None
        for wanted, column in columns.items():
            filled = [row for row in rows if column in row.cells]
            results = uncensored(filled, column)
            if not filled:
                problems.append(Remark(Text("control.refusal.empty", sample=name), table.place(rows[0], column)))
            elif results is None:
                censored = column
            else:
                values[wanted] = results
                if wanted in SET:
                    common_value(table, filled, column)
                if cause := _unusable(wanted, results):
                    problems.append(Remark(cause, table.place(filled[0], column)))
        found.append(Sample(name, rows, values, censored))
    if problems:
        raise Refusal.of(problems)
    return found


def _unusable(column: str, values: Sequence[Decimal]) -> Text | None:
    if column == "dilution" and values[0] <= 1:
        return Text("control.refusal.dilution", value=values[0])
    if column == "added" and not values[0]:
        return Text("control.refusal.nothing_added")
    if column == "value" and len(values) > MOST_RESULTS:
        return Text("control.refusal.too_many", most=MOST_RESULTS)
    return None
