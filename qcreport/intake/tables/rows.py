"""Turns the runs of a layout into typed rows, noting every bad cell on the way."""

import re
from collections.abc import Iterator, Sequence

from qcreport import units
from qcreport.errors import MAX_LISTED
from qcreport.intake.tables.cells import DASHES, ColumnReader, Habits
from qcreport.intake.tables.grid import cell_at
from qcreport.intake.tables.headers import EXCLUDED, FILE, UNIT, Heading, names_of, skeleton
from qcreport.intake.tables.layout import Layout
from qcreport.records.runs import Cell, Column, Measurement, Row
from qcreport.records.text import Invalid, Remark, Text
from qcreport.wording import spellings

_CHANNEL = Column("channel")
_PLAIN = re.compile(
    r"-?(?:0\.[0-9]{1,30}|[0-9]{1,30}(?:\.(?![0-9]{3}$)[0-9]{1,30})?)(?:[eE](?:-[0-9]|[+-]?)[0-9]{1,2})?"
)
"""A channel's value that needs no closer look. The tail of a computed band may be as small as 1e-300."""
_DITTOS = {"»", "«", '"', "〃", "-//-", '-"-', "-»-", "—//—", "—»—", "–//–", "–»–"}
_GIVE_UP = 50 * MAX_LISTED


def _positions(layout: Layout, places: list[int]) -> list[int]:
    """The numbers in the headers of replicates, or their order where those do not tell them apart."""
    numbers = [number for at in places if (number := layout.headings[at].replicate) is not None]
    return numbers if len(set(numbers)) == len(places) else list(range(1, len(places) + 1))


class RowReader:
    def __init__(self, layout: Layout, runs: Sequence[int], kind: str, unit: str) -> None:
        self.problems: list[Remark] = []
        self.warnings: list[Remark] = []
        self._layout, self._runs, self._kind, self._unit = layout, runs, kind, unit
        self._rows = layout.grid.rows
        numeric = [*layout.channels, *(at for at, each in layout.headings.items() if each.column.type == "number")]
        self._habits = Habits(lambda: [text for at in numeric for text in self._texts(at)], layout.grid.separator)
        self._readers = {at: self._reader(at, heading) for at, heading in layout.headings.items()}
        self._places = {heading.column: layout.columns_of(heading.column.name) for heading in layout.headings.values()}
        self._positions = {column: _positions(layout, places) for column, places in self._places.items()}
        self._dittos = _DITTOS | {form for word in spellings("tables.word.ditto") for form in (word, word.lower())}
        self._above: dict[int, str] = {}
        self._not_a_reason = names_of("tables.word.no") | DASHES
        self._with_interval: set[int] = set()
        for at, heading in layout.headings.items():
            if heading.column.in_unit and heading.unit and units.factor(heading.unit, unit) is None:
                cause = Text("tables.unit_unconvertible", found=heading.unit, unit=unit)
                self.problems.append(Remark(cause, layout.place(layout.row, at)))
        self._doubt_bare_columns()

    def _doubt_bare_columns(self) -> None:
        """A column with no unit is in the experiment's, though its neighbour's header may be meant for it too."""
        layout = self._layout
        contents = {at: heading for at, heading in layout.headings.items() if heading.column.in_unit}
        others = [each for each in contents.values() if units.rescales(each.unit, self._unit)]
        for at, heading in contents.items():
            if others and not heading.unit and UNIT not in self._places:
                twin = next((each for each in others if each.column == heading.column), None)
                key, other = ("unit_of_replicate", twin) if twin else ("unit_assumed", others[0])
                cause = Text(f"tables.{key}", header=other.text, unit=self._unit)
                (self.problems if twin else self.warnings).append(Remark(cause, layout.place(layout.row, at)))

    def _doubt_names(self) -> None:
        """Names are compared as typed, so a stray capital or Latin letter makes two groups of one."""
        for at, heading in self._layout.headings.items():
            if heading.column.type == "text" and heading.column not in (EXCLUDED, UNIT, FILE):
                firsts: dict[str, str] = {}
                for text, line in dict(zip(self._texts(at), self._runs, strict=True)).items():
                    name = " ".join(text.split())
                    if name and (first := firsts.setdefault(skeleton(name), name)) != name:
                        cause = Text("tables.names_alike", first=first[:80], second=name[:80])
                        self.warnings.append(Remark(cause, self._layout.place(line, at)))
                        break

    def _texts(self, at: int) -> list[str]:
        return [cell_at(self._rows[line], at) for line in self._runs]

    def _reader(self, at: int, heading: Heading) -> ColumnReader:
        return ColumnReader(heading, self._texts(at), self._kind, self._unit, self._habits)

    def rows(self) -> Iterator[Row]:
        """None at all when a header is unusable."""
        columns = [(column, places) for column, places in self._places.items() if column not in (EXCLUDED, UNIT)]
        single = [(column.name, column, places[:1]) for column, places in columns if not column.replicates]
        repeated = [(column.name, column, places) for column, places in columns if column.replicates]
        reasons, row_units = self._places.get(EXCLUDED, [])[:1], self._places.get(UNIT, [])[:1]
        for line in () if self.problems else self._runs:
            reason = "".join(map(str, self._cells(line, EXCLUDED, reasons, "", False).values())) if reasons else ""
            reason = "" if reason and skeleton(reason) in self._not_a_reason else reason
            unit = "".join(map(str, self._cells(line, UNIT, row_units, "", False).values())) if row_units else ""
            shared = {
                name: cell
                for name, column, at in single
                for cell in self._cells(line, column, at, unit, bool(reason)).values()
            }
            channels = self._channels(line, bool(reason)) if self._layout.channels else ()
            replicates = [self._cells(line, column, at, unit, bool(reason)) for _, column, at in repeated]
            # Replicates of different columns go together by their numbers, so a gap does not shift them.
            for position in sorted({position for cells in replicates for position in cells}) or [0]:
                pairs = zip(repeated, replicates, strict=True)
                own = {each[0]: cells[position] for each, cells in pairs if position in cells}
                yield Row(line + 1, shared | own, reason, channels)
            if len(self.problems) > _GIVE_UP:
                return
        self._doubt_names()

    def _cells(self, line: int, column: Column, places: list[int], unit: str, excluded: bool) -> dict[int, Cell]:
        """The filled cells of one column, or of its replicates, by position. An excluded row may hold anything."""
        row, copies = self._rows[line], self._layout.grid.copies
        cells: dict[int, Cell] = {}
        for position, at in zip(self._positions.get(column, ()), places, strict=False):
            text = row[at] if at < len(row) else ""
            if text in self._dittos and not column.replicates:
                text = self._above.get(at, "")
            self._above[at] = text
            # A merged result is one result.
            if not text or text in DASHES or (column.replicates and (line, at) in copies):
                continue
            try:
                cell = self._readers[at](text, unit)
            except Invalid as invalid:
                cell = text[:80]
                self._complain(invalid.text, line, at, excluded)
            cells[position] = cell
            if isinstance(cell, Measurement) and cell.half_width is not None and not column.interval:
                self._note_interval(line, at)
        if not cells and not column.blank:
            self._complain(Text("tables.blank"), line, places[0], excluded)
        return cells

    def _channels(self, line: int, excluded: bool) -> tuple[float, ...]:
        values = []
        for at in self._layout.channels:
            text = cell_at(self._rows[line], at)
            try:
                if not text or (line, at) in self._layout.grid.copies:
                    raise Invalid(Text("tables.blank"))
                values.append(float(text) if _PLAIN.fullmatch(text) else self._channel(at, text))
            except Invalid as invalid:
                self._complain(invalid.text, line, at, excluded)
        return tuple(values) if len(values) == len(self._layout.channels) else ()

    def _channel(self, at: int, text: str) -> float:
        if at not in self._readers:
            self._readers[at] = self._reader(at, Heading(_CHANNEL, ""))
        return float(self._readers[at].measurement(text).value)

    def _complain(self, cause: Text, line: int, at: int, excluded: bool) -> None:
        if not excluded:
            self.problems.append(Remark(cause, self._layout.place(line, at)))

    def _note_interval(self, line: int, at: int) -> None:
        if at not in self._with_interval:
            self._with_interval.add(at)
            self.warnings.append(Remark(Text("tables.interval_unused"), self._layout.place(line, at)))
