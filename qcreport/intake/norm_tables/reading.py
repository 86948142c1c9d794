"""Goes down a table of norms row by row, carrying what a standard leaves to be read from the row above."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, TypeVar

from qcreport import units
from qcreport.errors import Refusal
from qcreport.intake.documents import validate
from qcreport.intake.norm_tables.headers import Role
from qcreport.intake.norm_tables.interpolation import between
from qcreport.intake.norm_tables.layout import Layout, lay_out
from qcreport.intake.norm_tables.ranges import Range, looks_like_range, parse_range
from qcreport.intake.norm_tables.sizes import parse_size
from qcreport.intake.norm_tables.words import is_ditto, is_none, lowered, split_unit, without_footnote
from qcreport.intake.sheets import Line, Sheet, stretches
from qcreport.records.base import fold
from qcreport.records.rules import NORM_NAMES, Criterion, Norm
from qcreport.records.text import Invalid, Place, Remark, Text

T = TypeVar("T")
_MATRIX = re.compile(
    r"(?:^|(?:ая|ые|ый) )(?:вод[аы]|почв[аы]|воздух)\b|^(?:(?!of |in )[a-z]+ )*(?:waters?|soils?|air)$"
)
_RANGE_ROLES: tuple[Role, ...] = ("range", "lower", "upper", "level")
_UNREAD = Range(start="св.", end="до", last="включ.")
"""Stands for a bad cell, so that the ditto marks below it are not blamed as well."""
_USUAL: dict[str, list[tuple[str | None, str]]] = {
    "error": [(None, "abs_error"), ("precision", "error_bound")],
    "bias": [("precision", "bias")],
    "repeatability_sd": [("precision", "repeatability_sd"), ("replicates", "sd")],
}


@dataclass(frozen=True, slots=True)
class Given:
    """What the user says besides the table."""

    analyte: str | None = None
    matrix: str | None = None
    unit: str | None = None
    laboratory: bool = False
    """The table holds the laboratory's own indicators."""
    interpolate: bool = False
    form: bool = False
    """A form that the user filled in: an empty norm is no norm, and the names above are only defaults."""


@dataclass(slots=True)
class NormTable:
    norms: list[Norm] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    """The cell of each norm's range."""
    remarks: list[Remark] = field(default_factory=list)
    problems: list[Remark] = field(default_factory=list)
    """With any of these the norms must not be used; they are there so that overlaps can be named in the same go."""


def read_norms(sheet: Sheet, given: Given) -> NormTable:
    layout = lay_out(sheet, given.laboratory)
    reader = _Reader(layout, given)
    if not layout.columns.keys() & set(NORM_NAMES):
        if not layout.problems and (layout.body or not given.form):
            layout.problems += [Remark(Text("norms.no_norms"), sheet.place()), *layout.remarks]
        return reader.table
    for line in layout.body:
        if layout.is_heading(line):
            reader.heading(line)
        else:
            for part in _stacked(layout, line):
                reader.row(part)
    return reader.finished()


def usual_criteria(norms: Sequence[Norm]) -> tuple[Criterion, ...]:
    """Each norm against the figures that it limits."""
    return tuple(
        Criterion(kind=kind, figure=figure, max=name, optional=figure != "abs_error")
        for name in NORM_NAMES
        if any(name in norm.allowances for norm in norms)
        for kind, figure in _USUAL.get(name, [("precision", name)])
    )


def _stacked(layout: Layout, line: Line) -> Iterator[Line]:
    """A table without rules between its rows is pasted as cells of several lines each."""
    parts = {index: [part for part in cell.splitlines() if part.strip()] for index, cell in line.cells.items()}
    ranges = parts.get(layout.columns.get("range", -1), [])
    sizes = [index for role, index in layout.columns.items() if role in NORM_NAMES and index in parts]
    if len(ranges) < 2 or not all(map(looks_like_range, ranges)) or any(len(parts[i]) != len(ranges) for i in sizes):
        yield line
        return
    for at in range(len(ranges)):
        yield replace(
            line, cells={**line.cells, **{i: parts[i][at].strip() for i in (layout.columns["range"], *sizes)}}
        )


class _Reader:
    def __init__(self, layout: Layout, given: Given) -> None:
        self.layout, self.given = layout, given
        self.table = NormTable(remarks=layout.remarks, problems=layout.problems)
        self._above: dict[Role, str] = {}
        self._range: Range | None = None
        self._analyte, self._named_unit, self._matrix = given.analyte or "", "", given.matrix
        self._fresh = True
        """Whether no row of this analyte has been read yet."""
        self._heading: Line | None = None
        self._noted: dict[str, dict[int, None]] = {}
        self._point: Norm | None = None
        self._lacking: set[str] = set()

    def heading(self, line: Line) -> None:
        text, given = without_footnote(next(iter(line.cells.values()))), self.given
        if _MATRIX.search(lowered(text)) and "matrix" not in self.layout.columns and not given.matrix:
            self._matrix, self._fresh = " ".join(text.split()), True
        elif given.analyte and not given.form and fold(_name(text)[0]) != fold(given.analyte):
            self.table.problems.append(Remark(Text("norms.heading", text=text), self.layout.place(line)))
        else:
            self._drop_heading()
            (self._analyte, self._named_unit), self._fresh = _name(text), True
            self._heading = line

    def row(self, line: Line) -> None:
        layout, before = self.layout, len(self.table.problems)
        flaws = {role: flaw for role, index in layout.columns.items() if (flaw := line.flaw(index))}
        self.table.problems += [Remark(flaw, layout.place(line, role)) for role, flaw in flaws.items()]
        sizes = [index for role, index in layout.columns.items() if role in NORM_NAMES]
        if line.width and min(sizes) < line.width <= max(sizes):
            self.table.problems.append(Remark(Text("norms.short_row"), layout.place(line)))
        if len(self.table.problems) > before:
            self._fresh, self._range = False, _UNREAD
            return
        self._try(line, "analyte", self._read_analyte, line)
        self._heading = None
        content: dict[str, Any] = {"analyte": self._analyte}
        for role, default in (("matrix", self._matrix), ("source", None)):
            text = self._try(line, role, self._cell, line, role) if role in layout.columns else ""
            content[role] = " ".join(text.split()) if text and not is_none(text) else default
        where = next((role for role in _RANGE_ROLES if role in layout.columns), None)
        span = self._try(line, where, self._read_range, line) if where else Range()
        content["unit"] = unit = self._try(line, where, self._read_unit, line, span)
        for name in NORM_NAMES:
            text = self._try(line, name, self._cell, line, name) if name in layout.columns else ""
            if text and unit and not is_none(text):
                header = layout.headers[layout.columns[name]]
                if layout.caption_unit and not (header.unit or header.percent or header.relative is False):
                    in_percent = layout.caption_unit == "%"
                    if in_percent or not header.relative:
                        header = replace(header, percent=in_percent, unit="" if in_percent else layout.caption_unit)
                content[name] = self._try(line, name, parse_size, text, header, unit)
        self._fresh = False
        if span and unit and self._analyte and len(self.table.problems) == before:
            self._add(line, where, span, content)

    def finished(self) -> NormTable:
        self._drop_heading()
        place = self.layout.sheet.place()
        for key, rows in self._noted.items():
            self.table.remarks.append(Remark(Text(f"norms.noted.{key}", rows=stretches(list(rows))), place))
        if not (self.table.norms or self.table.problems or self.given.form):
            self.table.problems.append(Remark(Text("norms.no_norms"), place))
        return self.table

    def _add(self, line: Line, where: Role | None, span: Range, content: dict[str, Any]) -> None:
        if not content.keys() & set(NORM_NAMES):
            self._note("empty", line)
            return
        place = self.layout.place(line, where)
        try:
            norm = validate(Norm, content | span.ends(), place)
        except Refusal as refusal:
            self.table.problems += refusal.problems
            return
        last, self._point = self._point, norm if span.is_point else None
        if span.is_point and self.given.interpolate:
            same = last and (last.analyte, last.matrix) == (norm.analyte, norm.matrix)
            if last and same and (joining := self._try(line, where, between, last, norm)):
                self.table.norms.append(joining)
                self.table.places.append(place)
        elif span.is_point or span.end_assumed or not where:
            self._note("point" if span.is_point else "included" if where else "any", line)
        if any(size.share >= 1 for size in norm.allowances.values()):
            self._note("large", line)
        self.table.norms.append(norm)
        self.table.places.append(place)

    def _try(self, line: Line, role: Role | None, step: Callable[..., T], *args: Any) -> T | None:
        try:
            return step(*args)
        except Invalid as fault:
            # What the whole table lacks is said once.
            if fault.text.key not in self._lacking:
                self.table.problems.append(Remark(fault.text, self.layout.place(line, role)))
            self._lacking |= {fault.text.key} & {"norms.no_analyte", "norms.no_unit"}
            return None

    def _note(self, key: str, line: Line) -> None:
        self._noted.setdefault(key, {})[line.number] = None

    def _drop_heading(self) -> None:
        if self._heading:
            text = next(iter(self._heading.cells.values()))
            self.table.remarks.append(Remark(Text("norms.note", text=text), self.layout.place(self._heading)))
            self._heading = None

    def _typed(self, line: Line, role: Role) -> str:
        text = line.cells.get(self.layout.columns.get(role, -1), "")
        if without_footnote(text) != text:
            self._note("footnote", line)
        return without_footnote(text)

    def _cell(self, line: Line, role: Role) -> str:
        """The cell, or the one above where it is a ditto mark or empty."""
        text, above = self._typed(line, role), self._above.get(role, "")
        if is_ditto(text):
            if not above:
                raise Invalid(Text("norms.nothing_above", text=text))
            text = above
        elif not text and role != "source" and not (self.given.form and (role in NORM_NAMES or self._fresh)):
            if self._fresh and (role in NORM_NAMES or (role == "matrix" and above)):
                self._above[role] = "-"
                raise Invalid(Text("norms.empty_cell"))
            if (text := above) and not is_none(text):
                self._note("carried", line)
        self._above[role] = text
        return text

    def _read_analyte(self, line: Line) -> None:
        text = self._typed(line, "analyte")
        if looks_like_range(text) or is_none(text):
            raise Invalid(Text("norms.shifted", text=text))
        if text and not is_ditto(text):
            name, unit = _name(text)
            if fold(name) != fold(self._analyte):
                self._drop_heading()
                self._analyte, self._named_unit, self._fresh = name, "", True
            self._named_unit = unit or self._named_unit
            if self.given.analyte and not self.given.form and fold(name) != fold(self.given.analyte):
                raise Invalid(Text("norms.other_analyte", text=name, given=self.given.analyte))
        if not self._analyte:
            raise Invalid(Text("norms.no_analyte"))

    def _read_range(self, line: Line) -> Range:
        columns, headers = self.layout.columns, self.layout.headers
        if "range" in columns or "level" in columns:
            text = self._typed(line, "range" if "range" in columns else "level")
        else:
            lower, upper = (self._typed(line, role) for role in ("lower", "upper"))
            if lower[:1].isdigit():
                excluded = re.search(r"\b(?:св|свыше|above)\b", lowered(headers[columns["lower"]].text))
                lower = f"{'св.' if excluded else 'от'} {lower}"
            text = " ".join(end for end in (lower, f"до {upper}" if upper[:1].isdigit() else upper) if not is_none(end))
        if is_ditto(text) or not text.strip():
            if self._range is None or (self._fresh and not text.strip()):
                raise Invalid(Text("norms.empty_range"))
            return self._range
        above, self._range = self._range, _UNREAD
        self._range = parse_range(text, above)
        return self._range

    def _read_unit(self, line: Line, span: Range | None) -> str:
        """The row's own unit goes before the header's, and that before the caption's."""
        layout = self.layout
        cell = self._cell(line, "unit") if "unit" in layout.columns else ""
        own = [unit for unit in (span.unit if span else "", "" if is_none(cell) else cell, self._named_unit) if unit]
        headers = [layout.headers[layout.columns[role]] for role in _RANGE_ROLES if role in layout.columns]
        stated = [header.unit or "%" for header in headers if header.unit or header.percent]
        given = [self.given.unit] if self.given.unit else []
        caption = [layout.caption_unit] if layout.caption_unit else []
        general = stated or ([] if given and caption == ["%"] else caption)
        found = own or ((general or given) if self.given.form else [*general, *given])
        if not found:
            raise Invalid(Text("norms.no_unit"))
        for other in found[1:]:
            if units.factor(other, found[0]) != Decimal(1):
                raise Invalid(Text("norms.two_units", first=found[0], second=other))
        return found[0]


def _name(text: str) -> tuple[str, str]:
    """An analyte without its number in the list, and the unit after it."""
    return split_unit(re.sub(r"^\d{1,3}(?:\.\d{1,3})*(?:[.)] ?| )(?=[^\W\d]|\d[\d,]*-)", "", " ".join(text.split())))
