"""Builds a document part by part: says values in its language, and numbers sections, tables, pictures and formulas."""

from collections import Counter
from collections.abc import Iterable, Sequence

from qcreport.records.charts import Chart
from qcreport.records.findings import Listing
from qcreport.records.outline import Outline
from qcreport.records.text import Language, Number, Printed, Text, Value
from qcreport.report.document import Equation, Facts, Grid, Heading, Part, Picture, Prose
from qcreport.report.rounding import Rounding
from qcreport.wording import Speaker

MAX_PRINTED_ROWS = 1000
"""A longer table is cut to `SAMPLE_ROWS`, with a note; all of it is in the attachments."""
SAMPLE_ROWS = 100
_SHORT_NAME = 7


def speaker_for(outline: Outline, language: Language) -> Speaker:
    return Speaker(language, outline.wording.get(language, {}), Rounding(outline.two_digits_up_to))


def _is_number(value: Value) -> bool:
    if isinstance(value, Text):
        return value.key.startswith("report.number.")
    return isinstance(value, Number | Printed) or (isinstance(value, str) and len(value) <= _SHORT_NAME)


class Writer:
    def __init__(self, speaker: Speaker) -> None:
        self.speaker = speaker
        self.rich = speaker.rich
        self.parts: list[Part] = []
        self._counts: Counter[str] = Counter()
        self._printed: dict[object, tuple[Listing, int]] = {}

    def _next(self, what: str) -> int:
        self._counts[what] += 1
        return self._counts[what]

    def add(self, part: Part) -> None:
        self.parts.append(part)

    def section(self, title: Value) -> None:
        self._counts["subsection"] = 0
        self.add(Heading(self.rich(Text("report.numbered", number=self._next("section"), title=title))))

    def subsection(self, title: Value) -> None:
        number = f"{self._counts['section']}.{self._next('subsection')}"
        self.add(Heading(self.rich(Text("report.numbered", number=number, title=title)), 2))

    def paragraph(self, text: Value) -> None:
        self.add(Prose(self.rich(text)))

    def note(self, text: Value) -> None:
        self.add(Prose(self.rich(text), "note"))

    def warning(self, text: Value) -> None:
        self.add(Prose(self.rich(text), "warning"))

    def facts(self, rows: Iterable[tuple[Value, Value]]) -> None:
        """Leaves out those with no value."""
        if filled := [(self.rich(name), self.rich(value)) for name, value in rows if value not in (None, "", (), [])]:
            self.add(Facts(filled))

    def formula(self, formula: Text) -> None:
        where = Text(f"{formula.key}.where", **formula.args)
        self.add(Equation(f"({self._next('formula')})", self.rich(formula), self.rich(where)))

    def chart(self, chart: Chart) -> None:
        self.add(Picture(self.rich(Text("report.picture", number=self._next("picture"), caption=chart.caption)), chart))

    def table_once(self, origin: object, listing: Listing, notes: Sequence[Value], *, whole: bool) -> None:
        """Refers back when the same rows from the same origin have been printed already."""
        earlier, number = self._printed.get(origin, (None, 0))
        if earlier and (earlier.header, earlier.rows) == (listing.header, listing.rows):
            self.paragraph(Text("report.see_table", caption=listing.caption, number=number))
        else:
            self.table(listing, notes=notes, whole=whole)
            self._printed[origin] = listing, self._counts["table"]

    def table(
        self, listing: Listing, flagged: Iterable[int] = (), notes: Sequence[Value] = (), *, whole: bool = False
    ) -> None:
        """`whole` prints every row of a table that no attachment holds."""
        rows = listing.rows
        if not rows:
            return
        if len(rows) > MAX_PRINTED_ROWS and not whole:
            notes = [Text("report.cut", shown=SAMPLE_ROWS, count=len(rows)), *notes]
            rows = rows[:SAMPLE_ROWS]
        full = [row for row in rows if len(row) == len(listing.header)]
        numeric = frozenset(
            column
            for column in range(len(listing.header))
            if 2 * sum(_is_number(row[column]) for row in full) >= sum(row[column] is not None for row in full)
        )
        number = self._next("table")
        self.add(
            Grid(
                self.rich(Text("report.table", number=number, caption=listing.caption)),
                [self.rich(cell) for cell in listing.header],
                [[self.rich(cell) for cell in row] for row in rows],
                numeric,
                frozenset(index for index in flagged if index < len(rows)),
                [self.rich(note) for note in notes],
                self.rich(Text("report.table_continued", number=number)),
            )
        )
