"""Tells the runs under a header from what else people write there: totals, notes, the header again."""

import re
from collections import Counter

from qcreport.intake.tables.grid import cell_at
from qcreport.intake.tables.headers import names_of, skeleton, with_unit
from qcreport.intake.tables.layout import Layout
from qcreport.records.text import Remark, Text


def runs_of(layout: Layout, problems: list[Remark], warnings: list[Remark]) -> list[int]:
    """The rows that hold runs, from zero. Every other row that is not empty gets a problem or a warning."""
    grid = layout.grid
    header = grid.rows[layout.row]
    lines = [line for line in range(layout.first, len(grid.rows)) if any(grid.rows[line]) and grid.rows[line] != header]
    if grid.separator == ",":
        problems += _overlong(layout, lines)
    summaries = _summaries(layout, lines)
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
    warnings += _unused_columns(layout, runs)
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


def _summaries(layout: Layout, lines: list[int]) -> dict[int, int]:
    """The column of each summary row's label. Neighbouring rows with one such name are a group that is so named."""
    rows, labels = layout.grid.rows, names_of("tables.word.summary")

    def is_label(text: str) -> bool:
        return any(skeleton(name).rstrip(" =") in labels for name, _ in ((text, ""), *with_unit(text)))

    found: dict[int, int] = {}
    first = min(layout.headings)
    for column in (*range(first), *layout.headings):
        if column >= first and layout.headings[column].column.name == "excluded":
            continue
        texts = {text for line in lines if (text := cell_at(rows[line], column))[:2].isalpha() or text[:1] in "Σ∑"}
        if named := {text for text in texts if text and is_label(text)}:
            marked = {line: text for line in lines if (text := cell_at(rows[line], column)) in named}
            groups = {text for line, text in marked.items() if marked.get(line + 1) == text}
            is_text = column >= first and layout.headings[column].column.type == "text"
            found |= {line: column for line, text in marked.items() if not (is_text and text in groups)}
    return dict(sorted(found.items()))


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


def _unused_columns(layout: Layout, runs: list[int]) -> list[Remark]:
    rows, quiet = layout.grid.rows, names_of("tables.word.aside")
    width = max((len(rows[line]) for line in runs), default=0)
    marks = names_of("workbook.mark_column")

    def is_quiet(column: int) -> bool:
        """A starter's marks stand beside its results, where a further replicate is easily typed by mistake."""
        name = skeleton(cell_at(layout.texts, column))
        return name in quiet and not (name in marks and any(cell_at(rows[line], column)[:1].isdigit() for line in runs))

    unused = [
        column
        for column in range(width)
        if column not in layout.headings and column not in layout.channels
        if not is_quiet(column) and any(cell_at(rows[line], column) for line in runs)
    ]
    names = Counter(layout.place(layout.row, column).column or str(column + 1) for column in unused)
    if layout.grid.transposed:
        names = Counter(cell_at(layout.texts, column) or str(column + 1) for column in unused)
    return [Remark(Text("tables.unused", names=list(names)[:20]), layout.grid.place(layout.row))] if names else []
