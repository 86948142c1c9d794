"""A spectrum in two columns, as text or on a sheet, with whatever an instrument wrote above and below it."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice

from qcreport.errors import Refusal
from qcreport.intake.instruments import MAX_LINES, Unreadable, check_points, curve
from qcreport.records.spectra import Spectrum
from qcreport.records.text import Place, Text

FORMAT = "XY"
Row = tuple[int, Sequence[str]]
"""Its number as an editor shows it, and its cells."""

_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_NUMBER = re.compile(r"[+−-]?(?:[0-9]{1,30}(?:[.,][0-9]{0,30})?|[.,][0-9]{1,30})(?:[Ee][+-]?[0-9]{1,4})?")
_OPENS_WITH_NUMBER = re.compile(r"[+−-]?[.,]?[0-9][0-9.,Ee+-]*(?:$|[\s;])")
# The comma is last: "400,5 0,12" has decimal commas, and no other separator leaves "400.5,0.12" in two numbers.
_SEPARATORS = ("\t", ";", "|", None, ",")
_LONGEST_PREAMBLE = 500
_SAMPLE = 1000
_LONGEST_LINE = 2000


def read_columns(name: str, data: bytes, sheet: str | None = None) -> Spectrum:
    try:
        if data.startswith(_WORKBOOKS):
            sheet, rows = _sheet_rows(name, data, sheet)
            return _spectrum(rows)
        return _spectrum(_text_rows(data))
    except Unreadable as fault:
        raise Refusal(fault.text, Place(name, sheet or "", fault.row)) from None


def _sheet_rows(name: str, data: bytes, sheet: str | None) -> tuple[str, Iterable[Row]]:
    from qcreport.intake.tables.grids import read_grids

    grids = [grid for grid in read_grids(name, data) if any(map(any, grid.rows))]
    chosen = [grid for grid in grids if sheet is None or grid.sheet.casefold() == sheet.casefold()]
    if len(chosen) != 1:
        raise Unreadable(Text("instruments.columns.sheet", names=[grid.sheet for grid in grids]))
    return chosen[0].sheet, enumerate(chosen[0].rows, 1)


def _text_rows(data: bytes) -> Iterator[Row]:
    """Parted by the separator that makes two numbers of the most lines; a preamble would mislead a table's rules."""
    from qcreport.intake.tables.decoding import decode

    text = decode(data)[0].rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise Unreadable(Text("instruments.too_many_lines", limit=MAX_LINES))
    lines = text.split("\n")
    sample = list(islice(filter(str.strip, lines), _SAMPLE))
    split = max(map(_splitter, _SEPARATORS), key=lambda split: sum(_is_point(_filled(split(line))) for line in sample))
    return ((row, split(line)) for row, line in enumerate(lines, 1))


def _splitter(separator: str | None) -> Callable[[str], list[str]]:
    def split(line: str) -> list[str]:
        if len(line) > _LONGEST_LINE:
            return [line[:_LONGEST_LINE]]
        if '"' in line:
            mark = re.escape(separator) if separator else r"\s"
            return re.findall(rf'(?:"[^"]*"|[^{mark}])+', line)
        cells = line.split(separator)
        if separator is None and len(cells) > 2:  # A header's names have spaces of their own.
            return next((parts for gap in (r"\t", r" {2,}") if len(parts := re.split(gap, line.strip())) == 2), cells)
        return cells

    return split


def _filled(cells: Sequence[str]) -> list[str]:
    return [text for cell in cells if (text := cell.strip().strip('"').strip())]


def _is_point(cells: Sequence[str]) -> bool:
    return len(cells) == 2 and all(map(_NUMBER.fullmatch, cells))


def _value(cell: str, row: int) -> float:
    value = float(cell.replace(",", ".").replace("−", "-"))
    if not math.isfinite(value):
        raise Unreadable(Text("instruments.not_a_number", text=cell), row)
    return value


def _spectrum(rows: Iterable[Row]) -> Spectrum:
    x: list[float] = []
    y: list[float] = []
    above: list[Row] = []
    below: Row | None = None
    marks: dict[tuple[int, str], int] = {}
    for row, cells in rows:
        if not (cells := _filled(cells)):
            continue
        if not _is_point(cells):
            if x and not below and _OPENS_WITH_NUMBER.match(cells[0]):
                raise _not_a_point((row, cells))
            if x:
                below = below or (row, cells)
                continue
            above.append((row, cells))
            if len(above) > _LONGEST_PREAMBLE:
                break
            continue
        if below:
            raise _not_a_point(below)
        check_points(len(x) + 1)
        x.append(_value(cells[0], row))
        y.append(_value(cells[1], row))
        for column, cell in enumerate(cells):
            marks.setdefault((column, "," if "," in cell else "." if "." in cell else ""), row)
    if not x:
        raise Unreadable(Text("instruments.columns.none"))
    if above and _OPENS_WITH_NUMBER.match(above[-1][1][0]):
        raise _not_a_point(above[-1])
    for column in (0, 1):
        if (column, ",") in marks and (column, ".") in marks:  # One of the two would be parting thousands.
            raise Unreadable(Text("instruments.columns.two_marks"), max(marks[column, ","], marks[column, "."]))
    return curve(x, y, *_names([cells for _, cells in above]))


def _not_a_point(row: Row) -> Unreadable:
    return Unreadable(Text("instruments.columns.not_a_point", text=" | ".join(row[1])[:60]), row[0])


def _names(above: list[Sequence[str]]) -> tuple[str, str, str]:
    """The axes and the title: from lines labelled as in JCAMP-DX, else from the header and a row of units under it."""
    labelled = {}
    for cells in above:
        if found := re.fullmatch(r"#*\s*(XUNITS|YUNITS|TITLE)[\s=:,;]+(.+)", " ".join(cells), re.IGNORECASE):
            labelled[found[1].upper()] = found[2]
    if "YUNITS" in labelled:
        return labelled.get("XUNITS", ""), labelled["YUNITS"], labelled.get("TITLE", "")
    if not above:
        return "", "", ""
    header = _filled([above[-1][0].lstrip("#"), *above[-1][1:]])
    if len(header) != 2:
        return _parted(" ".join(header))
    if (
        len(above) > 1
        and len(above[-2]) == 2
        and re.fullmatch(r"[(\[]?\s*(?:%|a\.u\.|отн\. ?ед\.)\s*[)\]]?", header[1])
    ):
        header = [f"{name}, {unit}" for name, unit in zip(above[-2], header, strict=True)]
    return header[0], header[1], ""


def _parted(header: str) -> tuple[str, str, str]:
    """A header whose names hold the separator is cut before the word that names the values."""
    found = re.search(r"(?i)%\s?[tт]\b|\b(?:absorb|abs\b|transm|reflect|пропуск|оптич|поглощ|отраж|[tт]\W*%)", header)
    return (header[: found.start()].strip(), header[found.start() :], "") if found else ("", "", header)
