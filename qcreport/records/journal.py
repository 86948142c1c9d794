"""The control journal: entries, their corrections, the signals that they give and what was done about those."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Literal, NamedTuple, TypeAlias

from qcreport.records.outcome import Verdict
from qcreport.records.register import Method
from qcreport.records.text import Remark, Text

ChartName: TypeAlias = Literal["error", "repeatability", "precision"]
State: TypeAlias = Literal["pass", "warning", "fail", "not-assessed", "excluded"]


class Reading(NamedTuple):
    """One control procedure. Numbers are decimal text in the method's unit, with the digits that were typed."""

    analyte: str
    day: date
    values: tuple[str, ...]
    """The replicates; a censored one keeps its sign, as `<0.01`."""
    reference: str = ""
    """Of a control sample. With neither this nor a spike, the values are replicates of a working sample."""
    original: str = ""
    """The result before a spike."""
    added: str = ""
    sample: str = ""
    run: str = ""
    """The laboratory's own name or number for the procedure."""
    analyst: str = ""
    excluded: str = ""
    """Why it does not count."""


@dataclass(frozen=True, slots=True)
class Correction:
    before: Reading
    after: Reading
    by: str
    at: datetime
    reason: str


@dataclass(slots=True)
class Entry:
    number: int
    """From 1 within a method, in order of entering."""
    reading: Reading
    """As last corrected."""
    by: str
    at: datetime
    corrections: Sequence[Correction] = ()


@dataclass(frozen=True, slots=True)
class Action:
    """The cause of a signal, and what was done."""

    entries: Sequence[int]
    cause: str
    action: str
    by: str
    at: datetime


@dataclass(frozen=True, slots=True)
class Point:
    """An entry on one chart, in the method's unit. Lines are the upper ones; the error chart mirrors them."""

    chart: ChartName
    value: Decimal | None
    warning: Decimal | None
    action: Decimal | None
    signals: Mapping[int, Text]
    """Each rule that it completes, with its meaning."""
    reason: Text | None = None
    """Why it was not assessed."""


@dataclass(frozen=True, slots=True)
class Judged:
    entry: Entry
    state: State
    """`fail` beyond an action line; `warning` for another signal, or beyond a warning line."""
    points: Sequence[Point] = ()
    advice: Text | None = None
    actions: Sequence[Action] = ()


@dataclass(frozen=True, slots=True)
class Signal:
    """Neighbouring entries of one analyte that each give a signal."""

    analyte: str
    entries: Sequence[int]
    first_day: date
    last_day: date
    fails: bool
    rules: Sequence[tuple[ChartName, int]]
    meanings: Sequence[Text]
    """Of each of its rules."""
    actions: Sequence[Action]
    unanswered: Sequence[int]
    """Its entries that no action covers."""


@dataclass(frozen=True, slots=True)
class Receipt:
    """What a write did to the journal."""

    method: str
    added: Sequence[Judged] = ()
    corrected: Sequence[Judged] = ()
    duplicates: Sequence[int] = ()
    """The entries that already held what was offered."""
    signals: Sequence[Signal] = ()
    """Those with no action, from the day of the earliest entry that was written."""
    warnings: Sequence[Remark] = ()

    @property
    def verdict(self) -> Verdict:
        """Of the entries that were written."""
        states = {each.state for each in (*self.added, *self.corrected)}
        return "fail" if "fail" in states else "incomplete" if "not-assessed" in states else "pass"


@dataclass(frozen=True, slots=True)
class JournalView:
    method: Method
    entries: Sequence[Judged]
    """Oldest first."""
    count: int
    """Of the entries between the dates, whether shown or not."""
    signals: Sequence[Signal]
