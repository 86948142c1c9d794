"""Finds the rows that sum a table up. Taken for runs, they would shrink its spread and swell its size."""

import re
from collections.abc import Iterator
from decimal import Decimal

from qcreport.intake.tables.grid import cell_at
from qcreport.intake.tables.headers import EXCLUDED, names_of, skeleton, with_unit
from qcreport.intake.tables.layout import Layout
from qcreport.intake.tables.numbers import parse_number
from qcreport.records.text import Remark, Text

_LONGEST_FOOTER = 8
_STANDARD = "std"
"""A standard deviation, except in a table that tells standards from samples."""


class _Labels:
    def __init__(self, layout: Layout) -> None:
        self._names, self._symbols = names_of("tables.word.summary"), names_of("tables.word.symbol")
        if any(heading.column.type == "choice" for heading in layout.headings.values()):
            self._names.discard(_STANDARD)
        self._scope = re.compile(f" (?:{'|'.join(map(re.escape, names_of('tables.word.over')))}) .*")

    def _stems(self, text: str) -> set[str]:
        return {self._scope.sub("", skeleton(name)).rstrip(" =") for name, _ in ((text, ""), *with_unit(text))}

    def is_name(self, text: str) -> bool:
        return bool(self._stems(text) & self._names)

    def is_symbol(self, text: str) -> bool:
        """Such as S or Sr, which may also name a sample."""
        return bool(self._stems(text) & self._symbols)


def _is_ordinal(text: str) -> bool:
    return text.removesuffix(".").isdigit()


def _numbers_rows(texts: dict[int, str]) -> bool:
    """Whether a column's filled cells are row or replicate numbers, but for a few words."""
    filled = [text for text in texts.values() if text]
    return len(filled) > 2 and filled[0].removesuffix(".") == "1" and filled[1].removesuffix(".") == "2"


def _columns(layout: Layout, lines: list[int]) -> Iterator[tuple[int, dict[int, str]]]:
    rows = layout.grid.rows
    for column in range(max((len(rows[line]) for line in lines), default=0)):
        heading = layout.headings.get(column)
        if column not in layout.channels and not (heading and heading.column == EXCLUDED):
            yield column, {line: cell_at(rows[line], column) for line in lines}


def labelled(layout: Layout, lines: list[int], problems: list[Remark]) -> dict[int, int]:
    """The column of each summary row's label. Neighbouring rows with one such name are a group that is so named."""
    labels, first = _Labels(layout), min(layout.headings)
    found: dict[int, int] = {}
    doubts: dict[int, int] = {}
    for column, texts in _columns(layout, lines):
        heading = layout.headings.get(column)
        words = {text for text in set(texts.values()) if text and not text[0].isdigit() and text[0] != "-"}
        if not words:
            continue
        numbering = heading is None and _numbers_rows(texts)
        named = set(filter(labels.is_name, words))
        if not numbering and (heading is None or heading.column.type == "text"):
            named -= {text for line, text in texts.items() if text in named and texts.get(line + 1) == text}
        last_number = max(line for line, text in texts.items() if _is_ordinal(text)) if numbering else 0
        closing = False
        for line, text in texts.items() if named or numbering else ():
            closing = text in named or (text in words and (closing or numbering) and labels.is_symbol(text))
            if closing:
                (found if heading or numbering or column < first else doubts).setdefault(line, column)
            elif numbering and column < first and line > last_number and text in words:
                doubts.setdefault(line, column)
    problems += [
        Remark(Text("tables.summary_or_run", text=layout.grid.rows[line][column][:80]), layout.place(line, column))
        for line, column in doubts.items()
        if line not in found and _counts(layout, line)
    ]
    return dict(sorted(found.items()))


def _counts(layout: Layout, line: int) -> bool:
    """Whether a row has a number that would be used."""
    row = layout.grid.rows[line]
    reasons = {skeleton(cell_at(row, at)) for at in layout.columns_of(EXCLUDED.name)}
    if reasons - {"", "-", *names_of("tables.word.no")}:
        return False
    numeric = [*layout.channels, *(at for at, each in layout.headings.items() if each.column.type == "number")]
    return any(parse_number(cell_at(row, at)) is not None for at in numeric)


def unlabelled(layout: Layout, runs: list[int]) -> list[Remark]:
    """A row near the end that stands apart, has no name or number, and holds the mean of the rows above it."""
    rows = layout.grid.rows
    results = [at for at, heading in layout.headings.items() if heading.column.replicates]
    for index in range(max(2, len(runs) - _LONGEST_FOOTER), len(runs)):
        line, before = runs[index], rows[runs[index - 1]]
        marks = [at for at in range(min(results, default=0)) if cell_at(before, at)]
        if any(cell_at(rows[line], at) for at in marks) or not (marks or runs[index - 1] < line - 1):
            continue
        for at in results:
            value = parse_number(text := cell_at(rows[line], at))
            above = [number for run in runs[:index] if (number := parse_number(cell_at(rows[run], at))) is not None]
            if value is not None and len(set(above)) > 1 and _counts(layout, line):
                half_place = Decimal(5).scaleb(int(value.as_tuple().exponent) - 1)
                if abs(sum(above, Decimal(0)) / len(above) - value) <= half_place:
                    return [Remark(Text("tables.mean_or_run", text=text), layout.place(line, at))]
    return []
