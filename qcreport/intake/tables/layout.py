"""Finds a table's header in a grid, and says which cells of a row hold what."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from qcreport import units
from qcreport.errors import Refusal
from qcreport.intake.tables.grid import Grid, Moment, cell_at
from qcreport.intake.tables.headers import FILE, Heading, Vocabulary, channel_of, names_of, skeleton, with_unit
from qcreport.intake.tables.numbers import parse_number
from qcreport.records.text import Place, Remark, Text

HEADER_WITHIN = 100
"""Rows of titles that may stand above the header."""
_SHOWN = 12
_LONGEST_TITLE = 500
_RATIO = re.compile(r"(?<![\w/])(?<!\d )[^\W\d]+/\w+")
"""What may be the unit of a content, unless it follows a number of its own."""


@dataclass(slots=True)
class Layout:
    grid: Grid
    row: int
    """The header's row, from zero."""
    first: int
    """The row after the header, which may take two."""
    texts: list[str]
    headings: dict[int, Heading] = field(default_factory=dict)
    channels: dict[int, float] = field(default_factory=dict)

    def place(self, row: int, column: int) -> Place:
        return self.grid.place(row, column, " ".join(cell_at(self.texts, column).split())[:60])

    def columns_of(self, name: str) -> list[int]:
        return [index for index, heading in self.headings.items() if heading.column.name == name]

    def forget_empty(self, runs: list[int]) -> None:
        """An optional column that no run fills, as in a template, counts as absent."""
        for column in {heading.column for heading in self.headings.values() if not heading.column.required}:
            places = self.columns_of(column.name)
            needed = column == FILE or len(places) == len(self.headings)
            if not needed and not any(cell_at(self.grid.rows[line], at) for line in runs for at in places):
                self.headings = {at: heading for at, heading in self.headings.items() if at not in places}


def find_layout(grid: Grid, words: Vocabulary, header_row: int | None, unit: str) -> Layout:
    rows = [header_row - 1] if header_row else range(HEADER_WITHIN)
    found = [_read(grid, row, words) for row in rows if row < len(grid.rows) and _may_head(grid.rows[row], words)]
    best = max(found, key=lambda each: _score(each, words), default=None)
    # A table with its headers down the first column has several rows that begin with one.
    if not header_row and (best is None or _missing(best, words) or len(found) > 1):
        turned = _turned(grid, words)
        if turned and not _missing(turned, words) and (best is None or _score(turned, words) > _score(best, words)):
            best = turned
    if best is None:
        wanted = [words.label(column) for column in words.spec.columns if column.required]
        wanted = wanted or [words.label(column) for column in words.spec.columns]
        raise Refusal(Text("tables.no_header", wanted=wanted), Place(grid.file, grid.sheet, header_row))
    problems = [*_missing(best, words), *_doubts(best), *(() if header_row else _units_from_above(best, unit))]
    if problems:
        raise Refusal.of(problems)
    return best


def _may_head(row: list[str], words: Vocabulary) -> bool:
    return any(cell and parse_number(cell) is None and words.heading(cell) for cell in dict.fromkeys(row))


def _score(layout: Layout, words: Vocabulary) -> tuple[int, int]:
    return -len(_missing(layout, words)), len({heading.column for heading in layout.headings.values()})


def _read(grid: Grid, row: int, words: Vocabulary, texts: list[str] | None = None) -> Layout:
    layout = Layout(grid, row, row + 1, texts or grid.rows[row])
    while layout.first < min(len(grid.rows), row + 3) and (joined := _joined(layout, words)):
        layout.texts, layout.first = joined, layout.first + 1
    for index, text in enumerate(layout.texts):
        if words.spec.channels and (channel := channel_of(text)) is not None:
            layout.channels[index] = channel
        elif text and (heading := words.heading(text)):
            layout.headings[index] = heading
    return layout


def _joined(layout: Layout, words: Vocabulary) -> list[str] | None:
    """The header with the next row, when that holds only units, replicate numbers, or the channels."""
    below = layout.grid.rows[layout.first]
    texts, owner, count = list(layout.texts) + [""] * (len(below) - len(layout.texts)), "", 0
    # Without a column that a run would have to fill, "1, 2" may be results.
    headings = filter(None, map(words.heading, texts))
    may_number = any(not (each.column.replicates or each.column.blank) for each in headings)
    for index, cell in enumerate(below):
        above = texts[index]
        if above and above != owner:
            owner, count = above, 0
        if (
            cell in ("", "-")
            or (layout.first, index) in layout.grid.copies
            or (cell == above and parse_number(cell) is None)
        ):
            continue
        heading = words.heading(owner)
        spread = not above or count > 0 or cell_at(layout.texts, index + 1) in ("", above)
        if units.is_known(unit := cell.strip("()[]")) and (not heading or heading.column.type == "number"):
            texts[index] = above if channel_of(above) is not None else f"{above}, {unit}"
        elif (
            heading
            and heading.column.replicates
            and may_number
            and spread
            and _is_number(cell, count + 1, below, index)
        ):
            count += 1
            name, unit = next(((name, unit) for name, unit in with_unit(owner) if unit == heading.unit), (owner, ""))
            texts[index] = f"{name} {count}, {unit}".removesuffix(", ")
        elif count > 1 and skeleton(cell) in names_of("tables.word.summary"):
            texts[index] = cell
        elif spread and channel_of(owner) is None and (_names_numbers if heading else Vocabulary.knows)(words, cell):
            texts[index] = cell
            if inherited := heading.unit if heading else _unit_in(owner):
                texts[index] += "" if (own := words.heading(cell)) is None or own.unit else f", {inherited}"
        else:
            return None
    repeats = any((layout.first, index) in layout.grid.copies for index in range(len(below)))
    return texts if list(filter(None, texts)) != list(filter(None, layout.texts)) or repeats else None


def _names_numbers(words: Vocabulary, cell: str) -> bool:
    heading = words.heading(cell)
    return bool(heading and heading.column.type == "number")


def _is_number(cell: str, number: int, row: list[str], index: int) -> bool:
    """Whether a cell numbers a replicate: 1 or X1, with a 2 after the first."""

    def numbers(text: str, wanted: int) -> bool:
        return skeleton(text).lstrip("xno# ") == str(wanted)

    return numbers(cell, number) and (number > 1 or numbers(cell_at(row, index + 1), 2))


def _turned(grid: Grid, words: Vocabulary) -> Layout | None:
    """A table whose headers stand in its first column. Over spectra, the name of the axis heads the samples."""
    axes = names_of("tables.word.axis") if words.spec.channels else set()
    for row, cells in enumerate(grid.rows[:HEADER_WITHIN]):
        if sum(map(bool, cells)) < 2:
            continue
        column = next(index for index, cell in enumerate(cells) if cell)
        first = cells[column]
        is_axis = any(skeleton(name) in axes for name, _ in ((first, ""), *with_unit(first)))
        if is_axis or words.heading(first):
            turned = grid.turned(row)
            texts = list(turned.rows[column])
            texts[row] = words.mapped.get("sample", "sample") if is_axis else first
            return _read(turned, column, words, texts)
    return None


def _missing(layout: Layout, words: Vocabulary) -> list[Remark]:
    present = {heading.column.name for heading in layout.headings.values()}
    place, seen = layout.grid.place(layout.row), [text[:60] for text in layout.texts if text][:_SHOWN]
    problems = [
        Remark(Text("tables.no_column", label=words.label(column), name=column.name, seen=seen), place)
        for column in words.spec.columns
        if (column.required or column.name in words.mapped) and column.name not in present
    ]
    if words.spec.channels and not layout.channels and FILE.name not in present:
        problems.append(Remark(Text("tables.no_channels", seen=seen), place))
    return problems


def _doubts(layout: Layout) -> list[Remark]:
    problems: list[Remark] = []
    firsts: dict[object, int] = {}
    for index, channel in layout.channels.items():
        if firsts.setdefault(channel, index) != index:
            problems.append(Remark(Text("tables.channel_twice"), layout.place(layout.row, index)))
    for index, heading in layout.headings.items():
        first = layout.headings[firsts.setdefault(heading.column, index)]
        numbered = None not in (first.replicate, heading.replicate)
        alike = first.text == heading.text and (heading.column.replicates or (layout.row, index) in layout.grid.copies)
        same_unit = heading.column.in_unit or first.unit == heading.unit
        if first is not heading and not ((numbered or alike) and same_unit):
            cause = Text("tables.column_twice", first=first.text, second=heading.text)
            problems.append(Remark(cause, layout.grid.place(layout.row)))
        after = cell_at(layout.texts, index + 1)
        if layout.grid.separator == "," and units.is_known(after) and index + 1 not in layout.headings:
            problems.append(Remark(Text("tables.unit_split_off", unit=after), layout.place(layout.row, index)))
    if layout.channels and layout.columns_of(FILE.name):
        del layout.headings[layout.columns_of(FILE.name)[0]]
    below = [cell for row in layout.grid.rows[layout.first : layout.first + 1] for cell in row if cell]
    if len(below) > 2 and below == [str(number + 1) for number in range(len(below))]:
        problems.append(Remark(Text("tables.numbering_row"), layout.grid.place(layout.first)))
    problems += [
        Remark(Text("tables.became_date", text=text), layout.grid.place(layout.row, index))
        for index, text in enumerate(layout.texts)
        if layout.channels and isinstance(text, Moment)
    ]
    return problems


def _unit_in(title: str) -> str:
    return next((found for name, found in with_unit(title) if units.is_known(found) and not name[-1].isdigit()), "")


def _units_from_above(layout: Layout, unit: str) -> list[Remark]:
    """A unit in a cell merged over a column is that column's; one in a title is too doubtful to use or to ignore."""
    grid = layout.grid
    bare = [index for index, heading in layout.headings.items() if heading.column.in_unit and not heading.unit]
    for index in bare if layout.row else ():
        above = cell_at(grid.rows[layout.row - 1], index)
        merged = {(layout.row - 1, index), (layout.row - 1, index + 1)} & grid.copies
        if merged and (found := _unit_in(above)) and units.factor(found, unit):
            layout.headings[index] = replace(layout.headings[index], unit=found)
    return unit_remarks(layout, range(layout.row), unit)


def unit_remarks(layout: Layout, lines: Iterable[int], unit: str) -> list[Remark]:
    """Another unit than the experiment's, in these titles or notes of a table whose headers give none."""
    bare = any(heading.column.in_unit and not heading.unit for heading in layout.headings.values())

    def mentioned(text: str) -> set[str]:
        return {text, _unit_in(text), *_RATIO.findall(text[:_LONGEST_TITLE])}

    return [
        Remark(Text("tables.unit_in_title", found=min(found, key=len), unit=unit), layout.grid.place(line))
        for line in (lines if bare and not layout.columns_of("unit") else ())
        for text in dict.fromkeys(layout.grid.rows[line])
        if (found := sorted(each for each in mentioned(text) if units.rescales(each, unit)))
    ]
