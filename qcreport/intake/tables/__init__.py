"""Reads a table of runs from a text file or a sheet, as laboratories keep them.

bytes → `grids` (cells) → `layout` (the header) → `body` (which rows are runs) → `rows` (typed cells) → `Table`
"""

from qcreport.errors import Refusal
from qcreport.intake.files import Files
from qcreport.intake.tables.body import runs_of
from qcreport.intake.tables.grids import choose_sheet, read_grids
from qcreport.intake.tables.headers import FILE, Vocabulary
from qcreport.intake.tables.instruments import peak_grid, refuse_misplaced, with_spectra
from qcreport.intake.tables.layout import find_layout
from qcreport.intake.tables.rows import RowReader
from qcreport.records.runs import Table, TableSpec
from qcreport.records.study import Source
from qcreport.records.text import Place, Remark, Text


def read_table(files: Files, source: Source, spec: TableSpec, *, kind: str, unit: str) -> Table:
    """`kind` names the wording of the headers; contents are converted to `unit`. Refuses all bad cells in one go."""
    name, data = source.file, files(source.file)
    words = Vocabulary(spec, kind, source.columns, Place(name, source.sheet or ""))
    try:
        grid = peak_grid(source, data, spec) or choose_sheet(name, read_grids(name, data, words.knows), source.sheet)
        layout = find_layout(grid, words, source.header_row, unit)
    except Refusal:
        refuse_misplaced(name, data, spec)
        raise
    problems: list[Remark] = []
    warnings: list[Remark] = []
    runs = runs_of(layout, unit, problems, warnings)
    layout.forget_empty(runs)
    misshapen = {problem.place.row for problem in problems}
    reader = RowReader(layout, [line for line in runs if line + 1 not in misshapen], kind, unit)
    rows = list(reader.rows())
    if problems := problems + reader.problems:
        raise Refusal.of(sorted(problems, key=lambda problem: problem.place.row or 0))
    if all(row.excluded for row in rows):
        raise Refusal(Text("tables.all_excluded" if rows else "tables.no_rows"), Place(name, grid.sheet))
    headings = list(reversed(layout.headings.values()))
    table = Table(
        file=name,
        sheet=grid.sheet,
        headers={heading.column.name: heading.text for heading in headings},
        units={each.column.name: each.unit for each in headings if each.unit and not each.column.in_unit},
        rows=tuple(row for row in rows if not row.excluded),
        excluded=tuple(row for row in rows if row.excluded),
        channels=tuple(layout.channels.values()),
        transposed=layout.grid.transposed,
        warnings=(*warnings, *reader.warnings),
    )
    return with_spectra(table, files) if spec.channels and table.has(FILE.name) else table
