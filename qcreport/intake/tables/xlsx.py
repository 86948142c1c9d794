"""Excel workbooks. calamine gives the values; a survey of each sheet gives what it passes over in silence.

calamine reads an error cell as empty and an uncomputed formula as 0 or empty, drops number formats, and allocates
the whole rectangle of a sheet before its size can be asked.
"""

from datetime import date, datetime, time, timedelta
from functools import cache
from string import digits
from typing import Any

from qcreport.intake.tables.grid import Failed, Grid, Moment, Uncomputed, check_extent, stored, unreadable
from qcreport.intake.tables.packages import elements, local, repack, scan

_BUILT_IN = {"1": "0", "2": "0.00", "4": "#,##0.00", "9": "0%", "10": "0.00%"}


@cache
def _column(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) <= 3):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * int(26**power) for power, letter in enumerate(reversed(letters.upper()))) - 1


class _Survey:
    def __init__(self, file: str, sheet: str, formats: dict[str, str], never_computed: bool) -> None:
        self.formats: dict[tuple[int, int], str] = {}
        self.faults: dict[tuple[int, int], str] = {}
        self.height = self.width = 0
        self._names, self._by_style, self._never_computed = (file, sheet), formats, never_computed
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._heard: list[str] | None = None
        """The cached result of the formula or error in hand."""
        self._in_value = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag if len(tag) == 1 else local(tag)
        self._in_value = tag in ("v", "t")
        if tag == "c":
            self.close()
            self._cell = attributes
            if reference := attributes.get("r"):
                letters = reference.rstrip(digits)
                self._row, self._column = int(reference[len(letters) :]) - 1, _column(letters)
            else:
                self._column += 1
            if attributes.get("t") == "e":
                self._heard = []
        elif tag in ("v", "f", "is"):
            if self._row >= self.height or self._column >= self.width:
                self.height, self.width = max(self.height, self._row + 1), max(self.width, self._column + 1)
                check_extent(*self._names, self.height, self.width)
            if tag == "f":
                self._heard = []
            elif pattern := self._by_style.get(self._cell.get("s", "")):
                self.formats[self._row, self._column] = pattern
        elif tag == "row":
            self.close()
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1

    def text(self, text: str) -> None:
        if self._heard is not None and self._in_value:
            self._heard.append(text)

    def close(self) -> None:
        if self._heard is None:
            return
        result, kind, self._heard = "".join(self._heard).strip(), self._cell.get("t"), None
        if kind == "e":
            self.faults[self._row, self._column] = Failed(result or "#N/A")
        # A program that writes formulas without computing them leaves 0 or nothing, and asks Excel to compute all.
        elif (not result and kind != "str") or (self._never_computed and result in ("", "0")):
            self.faults[self._row, self._column] = Uncomputed("=…")


def _formats(styles: bytes) -> dict[str, str]:
    """The number format of each cell style that has one."""
    codes, used, section = dict(_BUILT_IN), [], ""
    for tag, attributes in elements(styles) if styles else ():
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[attributes["numFmtId"]] = attributes["formatCode"]
        elif (section, tag) == ("cellXfs", "xf"):
            used.append(codes.get(attributes.get("numFmtId", ""), ""))
    return {str(index): code for index, code in enumerate(used) if "0" in code}


def _surveys(name: str, parts: dict[str, bytes]) -> dict[str, _Survey]:
    book = elements(parts["xl/workbook.xml"])
    targets = {each["Id"]: each["Target"] for _, each in elements(parts["xl/_rels/workbook.xml.rels"]) if "Id" in each}
    never_computed = any(each.get("fullCalcOnLoad") in ("1", "true") for _, each in book)
    formats = _formats(parts.get("xl/styles.xml", b""))
    surveys, cells = {}, 0
    for sheet in (attributes for tag, attributes in book if tag == "sheet" and attributes.get("id")):
        path = "xl/" + targets[sheet["id"]].removeprefix("/").removeprefix("xl/")
        if sheet["name"] in surveys:
            raise ValueError(sheet["name"])
        survey = surveys[sheet["name"]] = _Survey(name, sheet["name"], formats, never_computed)
        # Each part is read once, so that a workbook cannot multiply its size by naming one part many times.
        scan(parts.pop(path), survey.start, text=survey.text)
        survey.close()
        cells += survey.height * survey.width
        check_extent(name, "", 1, cells)
    return surveys


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date | datetime | time | timedelta):
        return Moment(value)
    return stored(value)


def read_xlsx(name: str, parts: dict[str, bytes]) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    grids = []
    try:
        surveys = _surveys(name, dict(parts))
        book = CalamineWorkbook.from_filelike(repack(parts))
        for about in (each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            survey, sheet = surveys[about.name], book.get_sheet_by_name(about.name)
            values = sheet.to_python(skip_empty_area=False) if survey.height else []
            rows = [[_text(value) for value in row] for row in values]
            rows += [[] for _ in range(survey.height - len(rows))]
            for (row, column), pattern in survey.formats.items():
                value = values[row][column] if column < len(rows[row]) else None
                if isinstance(value, float | int) and not isinstance(value, bool):
                    rows[row][column] = stored(value, pattern)
            for (row, column), fault in survey.faults.items():
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = fault
            grids.append(Grid(name, about.name, rows, hidden=about.visible != SheetVisibleEnum.Visible))
            grids[-1].merge(sheet.merged_cell_ranges or ())
    except (CalamineError, LookupError, ValueError, OverflowError) as error:
        raise unreadable(name, error) from None
    return grids
