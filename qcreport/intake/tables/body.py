"""Tells the runs under a header from what else people write there: totals, notes, the header again."""

import re

from qcreport.intake.tables.grid import cell_at
from qcreport.intake.tables.layout import Layout, unit_remarks
from qcreport.intake.tables.summaries import labelled, unlabelled
from qcreport.intake.tables.unused import split_decimals, unused_columns
from qcreport.records.text import Remark, Text


def runs_of(layout: Layout, unit: str, problems: list[Remark], warnings: list[Remark]) -> list[int]:
    """The rows that hold runs, from zero. Every other row that is not empty gets a problem or a warning."""
    grid = layout.grid
    header = grid.rows[layout.row]
    lines = [line for line in range(layout.first, len(grid.rows)) if any(grid.rows[line]) and grid.rows[line] != header]
    if grid.separator == ",":
        problems += _overlong(layout, lines) or split_decimals(layout, lines)
    summaries = labelled(layout, lines, problems)
    notes = _notes(layout, lines, summaries)
    runs = [line for line in lines if line not in summaries and line not in notes]
    for line, column in summaries.items():
        label = grid.rows[line][column]
        names_a_run = column in layout.headings and layout.headings[column].column.type == "text"
        if names_a_run and runs and line < runs[-1]:
            problems.append(Remark(Text("tables.summary_or_name", text=label), layout.place(line, column)))
        else:
            warnings.append(Remark(Text("tables.summary_left_out", text=label), grid.place(line)))
    for line in sorted(notes):
        text = next(filter(None, grid.rows[line]))[:80]
        warnings.append(Remark(Text("tables.note_left_out", text=text), grid.place(line)))
    problems += [*unlabelled(layout, runs), *unit_remarks(layout, sorted(notes), unit)]
    unused_columns(layout, runs, unit, problems, warnings)
    return runs


def _overlong(layout: Layout, lines: list[int]) -> list[Remark]:
    """In a file parted by commas, an unquoted decimal comma makes two cells of one."""
    rows = layout.grid.rows
    named = max(index for index, text in enumerate(layout.texts) if text) + 1
    lengths = {len(rows[line]) for line in lines}
    longest = max(len(layout.texts), named + 1 if len(lengths) == 1 else 0)
    return [
        Remark(Text("tables.overlong", text=",".join(rows[line])[:80]), layout.grid.place(line))
        for line in lines
        if not layout.grid.transposed and rows[line][0][:1] != "#"
        if any(rows[line][named:]) or len(rows[line]) > longest
    ]


def _notes(layout: Layout, lines: list[int], summaries: dict[int, int]) -> set[int]:
    """Comment lines, and lines of words that close the sheet after an empty row."""
    rows = layout.grid.rows
    numeric = [*layout.channels, *(index for index, each in layout.headings.items() if each.column.type == "number")]

    def is_words(line: int) -> bool:
        cells = (cell_at(rows[line], column) for column in numeric)
        return all(not cell or re.match(r"[^\W\d]{4}\D{6}|\D{4,}$", cell) for cell in cells)

    closing = []
    for line in reversed(lines):
        if line not in summaries and not is_words(line):
            break
        closing.append(line)
    gap = min((line for line in closing if not any(rows[line - 1])), default=len(rows))
    comments = {line for line in lines if rows[line][0].startswith("# ") and is_words(line)}
    return ({line for line in closing if line >= gap} | comments) - summaries.keys()
