"""OpenDocument spreadsheets, read directly: calamine gives neither their merged cells nor their extent beforehand."""

import re

from qcreport.intake.tables.grid import Area, Failed, Grid, Moment, Uncomputed, check_extent, stored, unreadable
from qcreport.intake.tables.packages import scan

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": " ", "text:line-break": "\n", "text:p": "\n"}
_NOT_CONTENT = ("office:annotation", "draw:frame", "draw:custom-shape", "table:shapes")


def _cell(attributes: dict[str, str], shown: str) -> str:
    kind = attributes.get("office:value-type")
    if attributes.get("calcext:value-type") == "error":
        return Failed(shown or "#N/A")
    if kind is None and "table:formula" in attributes and "calcext:value-type" not in attributes and not shown:
        return Uncomputed("=…")
    if kind in ("date", "time"):
        return Moment(attributes.get("office:date-value", shown))
    if kind in ("float", "percentage", "currency") and re.search("[0-9#]", shown or "0"):
        zeros = re.fullmatch(r"-?(\d+)(?:[.,](\d+))?\s*%?", shown)
        pattern = f"{'0' * len(zeros[1])}.{'0' * len(zeros[2] or '')}" if zeros else "0"
        return stored(float(attributes["office:value"]), pattern + ("%" if kind == "percentage" else ""))
    return shown


class _Reader:
    def __init__(self, file: str) -> None:
        self.grids: list[Grid] = []
        self._file = file
        self._merged: list[Area] = []
        self._row: list[str] = []
        self._cell: dict[str, str] = {}
        self._shown: list[str] = []
        self._line = self._column = self._width = self._aside = self._cells = 0
        self._repeats = 1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in _NOT_CONTENT or self._aside:
            self._aside += 1
        elif tag in _CELLS:
            self._cell, self._shown = attributes, []
        elif tag in _SPACES:
            self._shown.append(_SPACES[tag])
        elif tag == "table:table-row":
            self._row, self._column, self._repeats = [], 0, _count(attributes, "rows-repeated")
        elif tag == "table:table":
            self.grids.append(Grid(self._file, attributes.get("table:name", ""), []))
            self._merged, self._line, self._width = [], 0, 0

    def text(self, text: str) -> None:
        if not self._aside:
            self._shown.append(text)

    def end(self, tag: str) -> None:
        if self._aside:
            self._aside -= 1
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            if self._row:
                rows = self.grids[-1].rows
                rows += [[] for _ in range(self._line - len(rows))] + [list(self._row) for _ in range(self._repeats)]
            self._line += self._repeats
        elif tag == "table:table":
            self.grids[-1].merge(self._merged)
            self._cells += len(self.grids[-1].rows) * self._width
            check_extent(self._file, "", 1, self._cells)

    def _end_cell(self) -> None:
        text, repeats = _cell(self._cell, "".join(self._shown).strip()), _count(self._cell, "columns-repeated")
        if text:
            self._width = max(self._width, self._column + repeats)
            check_extent(self._file, self.grids[-1].sheet, self._line + self._repeats, self._width)
            self._row += [""] * (self._column - len(self._row)) + [text] * repeats
            down, across = _count(self._cell, "rows-spanned"), _count(self._cell, "columns-spanned")
            if down * across > 1:
                self._merged.append(((self._line, self._column), (self._line + down - 1, self._column + across - 1)))
        self._column += repeats


def _count(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes.get(f"table:number-{name}", 1)))


def read_ods(name: str, content: bytes) -> list[Grid]:
    reader = _Reader(name)
    try:
        scan(content, reader.start, reader.end, reader.text)
    except (LookupError, ValueError) as error:
        raise unreadable(name, error) from None
    return reader.grids
