"""The cells of one sheet or text file, before anything is made of them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, TypeAlias

from qcreport.errors import Refusal
from qcreport.records.runs import column_letters
from qcreport.records.text import Place, Text

MAX_ROWS = 500_000
MAX_CELLS = 5_000_000
MAX_UNPACKED_BYTES = 256 * 2**20
_EXCEL_DIGITS = 15
_LITERALS = re.compile(r'"[^"]*"|\\.|_.|\*.|\[[^\]]*\]')

Area: TypeAlias = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last cell, each as (row, column) from zero."""


class Stored(str):
    """A workbook's number, written with a decimal point."""


class Moment(str):
    """A workbook's date or time, in ISO form."""


class Failed(str):
    """A workbook's error cell, such as #DIV/0!."""


class Uncomputed(str):
    """A formula whose result the file does not hold."""


@dataclass(slots=True)
class Grid:
    """Every cell is text without surrounding spaces; those from a workbook may be one of the kinds above."""

    file: str
    sheet: str
    rows: list[list[str]]
    """Of any length. A merged cell's text is in each cell that it covers."""
    copies: set[tuple[int, int]] = field(default_factory=set)
    """The cells, as (row, column) from zero, that only repeat a merged one."""
    hidden: bool = False
    encoding: str = ""
    separator: str = ""
    """Of a text file; empty when it has one column, a space when runs of spaces part the cells."""
    transposed: bool = False

    def place(self, row: int, column: int | None = None, header: str = "") -> Place:
        """The place of a row or cell, given from zero."""
        if self.transposed:
            return Place(self.file, self.sheet, None if column is None else column + 1, column_letters(row))
        return Place(self.file, self.sheet, row + 1, header or ("" if column is None else column_letters(column)))

    def merge(self, areas: Iterable[Area]) -> None:
        width = max(map(len, self.rows), default=0)
        covered = 0
        for (top, left), (bottom, right) in areas:
            text = cell_at(self.rows[top], left) if top < len(self.rows) else ""
            lines, columns = range(top, min(bottom + 1, len(self.rows))), range(left, min(right + 1, width))
            covered += len(lines) * len(columns)
            check_extent(self.file, self.sheet, 1, covered)
            for line in lines if text else ():
                row = self.rows[line]
                row += [""] * (columns.stop - len(row))
                row[left : columns.stop] = [text] * len(columns)
                self.copies.update((line, column) for column in columns if (line, column) != (top, left))

    def turned(self, first_row: int) -> "Grid":
        """Columns as rows. What stands above `first_row` is dropped."""
        width = max(map(len, self.rows), default=0)
        check_extent(self.file, self.sheet, len(self.rows), width)
        below = self.rows[first_row:]
        rows = [[""] * first_row + [cell_at(row, column) for row in below] for column in range(width)]
        copies = {(column, row) for row, column in self.copies}
        return Grid(self.file, self.sheet, rows, copies, self.hidden, self.encoding, self.separator, transposed=True)


def cell_at(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""


def check_extent(file: str, sheet: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise Refusal(Text("tables.too_large", rows=MAX_ROWS, cells=MAX_CELLS), Place(file, sheet))


def unreadable(file: str, cause: object) -> Refusal:
    return Refusal(Text("tables.damaged", cause=str(cause)[:200]), Place(file))


def fault_of(cell: str) -> Literal["error_cell", "uncomputed"] | None:
    """The wording, below `tables`, of what makes a cell unusable for any purpose."""
    if isinstance(cell, Uncomputed):
        return "uncomputed"
    failed = isinstance(cell, Failed) or (cell[:1] == "#" and re.fullmatch(r"#(?:[\w/]+[!?]|N/A|Н/Д|#+)", cell))
    return "error_cell" if failed else None


def stored(number: float, number_format: str = "") -> Stored:
    """A number with the zeros and the per cent sign that its format shows. Digits that the format hides are kept."""
    text = f"{number:.{_EXCEL_DIGITS}g}"
    if not number_format or not text[-1].isdigit():
        return Stored(text)
    pattern = _LITERALS.sub("", number_format).split(";")[0]
    percent = "%" if "%" in pattern else ""
    value = Decimal(text).scaleb(2) if percent else Decimal(text)
    zeros = re.fullmatch(r"[#, ]*(0+)(?:\.(0*)#*)?\s*%?\s*", pattern)
    if not zeros or abs(value.adjusted()) > _EXCEL_DIGITS:
        return Stored(f"{value}{percent}")
    whole, _, fraction = f"{abs(value):f}".partition(".")
    fraction = fraction.ljust(len(zeros[2] or ""), "0")
    sign = "-" if value < 0 else ""
    return Stored(f"{sign}{whole.zfill(len(zeros[1]))}{'.' if fraction else ''}{fraction}{percent}")
