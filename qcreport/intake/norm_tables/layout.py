"""Finds the header of a table of norms, and sorts the rows below it into data, headings and notes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from qcreport.errors import Refusal
from qcreport.intake.norm_tables.headers import Header, Role, is_header, parse_header
from qcreport.intake.norm_tables.ranges import looks_like_range
from qcreport.intake.norm_tables.sizes import looks_like_size
from qcreport.intake.norm_tables.words import is_none, is_unit, lowered, unit_of_caption
from qcreport.intake.sheets import Line, Sheet
from qcreport.records.runs import column_letters
from qcreport.records.text import Invalid, Place, Remark, Text

MAX_ROWS = 20_000
MAX_COLUMNS = 60
MAX_CELL = 1000
_CAPTION = re.compile(r"(?:продолжение |окончание )?(?:т ?а ?б ?л ?и ?ц|table\b)")
_NUMBERED = re.compile(r"\d[\d.,]*[.)]? ?-?[^\W\d]{3}[^/]*$|.*[^\W\d]{5}", re.S)
"""A name or a note that a number leads."""
_NOTE = re.compile(r"п ?р ?и ?м ?е ?ч ?а ?н|notes?\b|·|<·|[⁰¹²³⁴⁵⁶⁷⁸⁹]|\d\)|_{3}")


@dataclass(slots=True)
class Layout:
    sheet: Sheet
    headers: dict[int, Header] = field(default_factory=dict)
    columns: dict[Role, int] = field(default_factory=dict)
    """The columns that are read."""
    body: list[Line] = field(default_factory=list)
    caption_unit: str = ""
    problems: list[Remark] = field(default_factory=list)
    remarks: list[Remark] = field(default_factory=list)

    def place(self, line: Line, role: Role | None = None) -> Place:
        return self.sheet.place(line.number, self.columns.get(role) if role else None)

    def is_heading(self, line: Line) -> bool:
        """One text across the table, or at its left edge, that is no range."""
        texts, first = set(line.cells.values()), min(line.cells)
        at_edge = first == min(self.headers) or first == self.columns.get("analyte") or len(line.cells) > 1
        return len(texts) == 1 and at_edge and not _holds_data(line)


def _holds_data(line: Line) -> bool:
    return any(map(line.flaw, line.cells)) or any(
        looks_like_range(cell) or (looks_like_size(cell) and not _NUMBERED.match(cell)) for cell in line.cells.values()
    )


def _numbers_columns(line: Line) -> bool:
    cells = list(line.cells.values())
    return len(cells) > 1 and cells == [str(number) for number in range(1, len(cells) + 1)]


def lay_out(sheet: Sheet, laboratory: bool) -> Layout:
    """Refuses a sheet that has no header."""
    lines, layout = sheet.lines, Layout(sheet)
    for line in lines:
        if len(lines) > MAX_ROWS or len(line.cells) > MAX_COLUMNS or max(map(len, line.cells.values())) > MAX_CELL:
            limits = Text("norms.too_large", rows=MAX_ROWS, columns=MAX_COLUMNS, length=MAX_CELL)
            raise Refusal(limits, sheet.place(None if len(lines) > MAX_ROWS else line.number))
    start = next((index for index, line in enumerate(lines) if _starts_header(line)), None)
    if start is None:
        raise Refusal(Text("norms.no_header"), sheet.place())
    for line in lines[:start]:
        layout.caption_unit = next(filter(None, map(unit_of_caption, line.cells.values())), layout.caption_unit)
        if len(set(line.cells.values())) > 1 and any(map(looks_like_range, line.cells.values())):
            layout.problems.append(Remark(Text("norms.above_header"), sheet.place(line.number)))
    end = start + 1
    while end < len(lines) and _continues_header(lines[end], lines[start]):
        end += 1
    head = lines[start:end]
    _read_headers(layout, head)
    if end < len(lines) and _numbers_columns(lines[end]):
        head = lines[start : end + 1]
    layout.body = list(_body(layout, lines[start + len(head) :], [line.cells for line in head]))
    _choose_columns(layout, head[0], laboratory)
    return layout


def _starts_header(line: Line) -> bool:
    cells = set(line.cells.values())
    caption = any(_CAPTION.match(lowered(cell)) for cell in cells)
    return len(cells) > 1 and not caption and not _holds_data(line) and any(map(is_header, cells))


def _continues_header(line: Line, top: Line) -> bool:
    texts, left = set(line.cells.values()), min(top.cells)
    if _holds_data(line):
        return False
    first = line.cells.get(left, "")
    return not first or first == top.cells[left] or is_unit(first) or (len(texts) > 1 and is_header(first))


def _read_headers(layout: Layout, head: Sequence[Line]) -> None:
    above: list[str] = []
    for index in sorted({index for line in head for index in line.cells}):
        cells = list(dict.fromkeys(line.cells[index] for line in head if index in line.cells))
        # In pasted text, a heading over several columns stands in the first of them only.
        if index not in head[0].cells:
            cells = [*above, *cells]
        above = cells[:1] if len(cells) > 1 else []
        try:
            layout.headers[index] = parse_header(cells)
        except Invalid as fault:
            layout.headers[index] = Header(cells[-1], "number")
            layout.problems.append(Remark(fault.text, layout.sheet.place(head[0].number, index)))


def _body(layout: Layout, lines: Sequence[Line], head: Sequence[Mapping[int, str]]) -> Iterator[Line]:
    """Without the headers that a table repeats on each page, and without its notes."""
    in_notes = False
    for line in lines:
        first, place = next(iter(line.cells.values())), layout.sheet.place(line.number)
        alone = len(set(line.cells.values())) == 1
        if line.cells in head or (_numbers_columns(line) and len(line.cells) == len(layout.headers) > 2):
            in_notes = False
        elif alone and _CAPTION.match(lowered(first)):
            if lowered(first)[0] in "тt" and not re.search("continued", first, re.I):
                layout.problems.append(Remark(Text("norms.second_table"), place))
                return
        elif alone and (unit := unit_of_caption(first)):
            if unit != layout.caption_unit:
                layout.problems.append(Remark(Text("norms.second_table"), place))
        elif alone and (_NOTE.match(lowered(first)) or (in_notes and len(first) > 40)):
            in_notes = True
            layout.remarks.append(Remark(Text("norms.note", text=first), place))
        elif not _holds_data(line) and sum(map(is_header, set(line.cells.values()))) > 1:
            layout.problems.append(Remark(Text("norms.second_table"), place))
            return
        else:
            yield line


def _choose_columns(layout: Layout, top: Line, laboratory: bool) -> None:
    data = [line for line in layout.body if not layout.is_heading(line)]
    roles = {header.role for header in layout.headers.values()}
    for index in sorted({index for line in data for index in line.cells} | layout.headers.keys()):
        header, place = layout.headers.get(index), layout.sheet.place(top.number, index)
        filled = [line for line in data if index in line.cells]
        if header is None:
            layout.problems.append(Remark(Text("norms.no_heading"), replace(place, row=filled[0].number)))
        elif header.role == "number" or not (filled or header.role in ("analyte", "range")):
            continue
        elif header.role is None and any(looks_like_size(line.cells[index]) for line in filled):
            layout.problems.append(Remark(Text("norms.unknown_column", text=header.text), place))
        elif header.role in (None, "other") or (header.role == "level" and roles & {"range", "lower", "upper"}):
            if not all(is_none(line.cells[index]) for line in filled):
                layout.remarks.append(Remark(Text("norms.unused_column", text=header.text), place))
        elif header.norm and header.laboratory and not laboratory:
            layout.remarks.append(Remark(Text("norms.laboratory_column", text=header.text), place))
        elif header.role:
            first = layout.columns.setdefault(header.role, index)
            merged = layout.headers[first] == header and all(ln.cells.get(first) == ln.cells[index] for ln in filled)
            if not merged:
                layout.problems.append(
                    Remark(Text("norms.twice", text=header.text, other=column_letters(first)), place)
                )
