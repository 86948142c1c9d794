"""Puts runs on the three charts, each by the limits of its own day. The journal and its report share this."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import TypeAlias

from qcreport.engines._limits import Indicators
from qcreport.engines._shared import CENSORED, with_unit
from qcreport.engines.chart.marks import Lines, Mark, Units
from qcreport.engines.chart.normed import NORM_OF, Normed, normed_marks
from qcreport.engines.chart.runs import Run
from qcreport.engines.chart.section import line_places, meaning, pictures, span, unit_of
from qcreport.records.charts import Chart
from qcreport.records.findings import Block, Listing, Missing, Paragraph
from qcreport.records.register import ChartUnits
from qcreport.records.text import Places, Text, Value
from qcreport.stats.signals import LONGEST_PATTERN

CHARTS: tuple[Normed, ...] = ("error", "repeatability", "precision")
Charted: TypeAlias = Mapping[Normed, Mapping[str, Mark]]
"""Each chart's marks in order, by the names of their runs."""
_MOST_LINES = 30
_NO_CHART = Missing(Text("period.missing.no_chart"))


class Schedule:
    """Which indicators hold on which day."""

    def __init__(self, steps: Sequence[tuple[date | None, Indicators]]) -> None:
        """In order of their first days. The first also holds before its day."""
        self._days = [day or date.min for day, _ in steps[1:]]
        self._steps = [own for _, own in steps]
        self._stated = {chart: {own for own in self._steps if own.stated(NORM_OF[chart])} for chart in CHARTS}

    def at(self, run: Run) -> Indicators:
        return self._steps[bisect_right(self._days, run.day or date.min)]

    def with_norm(self, chart: Normed, runs: Sequence[Run]) -> Sequence[Run]:
        """A method that states no such SD at all is not charted for it."""
        stated = self._stated[chart]
        return runs if len(stated) == len(self._steps) else [run for run in runs if self.at(run) in stated]


def charted(runs: Sequence[Run], schedule: Schedule, units: Units) -> Charted:
    """`runs` are in order of time. Signals are the same in any units."""
    chosen: dict[Normed, Sequence[Run]] = {
        "error": [run for run in runs if run.reference is not None or run.spike],
        "repeatability": schedule.with_norm("repeatability", [run for run in runs if len(run.values) > 1]),
        "precision": schedule.with_norm("precision", [run for run in runs if run.reference is not None]),
    }
    return {
        chart: {mark.run.name: mark for mark in normed_marks(chart, its, units, schedule.at)}
        for chart, its in chosen.items()
    }


def units_for(runs: Sequence[Run], wanted: ChartUnits) -> Units:
    """Left to itself: the unit of the results for one control sample, else the units in which lines are straight."""
    if wanted != "auto":
        return wanted
    references = {run.reference for run in runs}
    return "absolute" if len(references) == 1 and all(references) else "reduced"


def gap_of(run: Run, charts: Charted) -> Missing | None:
    """Why a run is not judged in full."""
    marks = [its[run.name] for its in charts.values() if run.name in its]
    if not marks:
        return _NO_CHART if run.values else CENSORED
    return next((gap for mark in marks if (gap := mark.gap) and not gap.by_design), None)


def episodes(runs: Sequence[Run], charts: Charted) -> list[list[Run]]:
    """Runs with signals, in spells that end when each chart that has signalled gives a quiet point."""
    found: list[list[Run]] = []
    sounding: set[Normed] = set()
    signalled = {name for marks in charts.values() for name, mark in marks.items() if mark.signals}
    for run in runs:
        if run.name in signalled:
            if not sounding:
                found.append([])
            found[-1].append(run)
        elif not sounding:
            continue
        for chart, marks in charts.items():
            if (mark := marks.get(run.name)) and not mark.gap:
                sounding = sounding | {chart} if mark.signals else sounding - {chart}
    return found


def rules_of(runs: Sequence[Run], charts: Charted) -> list[tuple[Normed, int]]:
    """The signals that these runs give, each once."""
    return [
        (chart, rule)
        for chart, marks in charts.items()
        for rule in sorted({rule for run in runs if run.name in marks for rule in marks[run.name].signals})
    ]


def in_words(chart: Normed, rule: int) -> Text:
    told = meaning(rule, of_range=chart != "error")
    return Text("period.signal", chart=Text(f"period.chart.{chart}"), rule=rule, meaning=told)


def in_short(rules: Sequence[tuple[Normed, int]]) -> list[Text]:
    """The rules' numbers, chart by chart."""
    return [
        Text("period.rules", chart=Text(f"period.chart.{chart}"), rules=numbers)
        for chart in CHARTS
        if (numbers := [rule for its, rule in rules if its == chart])
    ]


def lead_in(earlier: Sequence[Run], later: Sequence[Run], charts: Charted) -> set[str]:
    """The names of the few `earlier` runs without which the `later` ones would not give the same signals."""
    needed: set[str] = set()
    for marks in charts.values():
        judged = [run.name for run in earlier if run.name in marks and not marks[run.name].gap]
        needed.update(judged[1 - LONGEST_PATTERN :])
    # A precision point also needs the run before it with the same reference value.
    points = needed & charts["precision"].keys()
    wanted: set[Decimal | None] = {run.reference for run in later}
    for run in reversed(earlier):
        if run.name in charts["precision"] and run.values:
            if run.reference in wanted:
                needed.add(run.name)
                wanted.remove(run.reference)
            if run.name in points:
                wanted.add(run.reference)
    return needed


def drawn(chart: Normed, marks: Sequence[Mark], units: Units, unit: str) -> Iterator[Chart]:
    y = with_unit(Text(f"chart.axis.{chart}"), unit_of(units, unit))
    return pictures(Text(f"chart.caption.{chart}"), y, marks)


def lines_table(charts: Charted, units: Units, unit: str) -> Iterator[Block]:
    """Each different set of lines, with the first and the last run that it judged."""
    rows: list[list[Value]] = []
    for chart, marks in charts.items():
        runs: dict[tuple[Decimal, Decimal | None, Decimal], list[str]] = {}
        for name, mark in marks.items():
            if isinstance(lines := mark.lines, Lines):
                runs.setdefault((lines.centre, lines.warning, lines.action), []).append(name)
        for heights, names in runs.items():
            places = line_places(heights[0], heights[2])
            printed = (None if height is None else Places(height, places) for height in heights)
            rows.append([Text(f"period.chart.{chart}"), span(names[0], names[-1]), *printed])
    if rows:
        heads = ("chart.figure.centre", "period.head.warning", "period.head.action_line")
        header: list[Value] = [Text("period.head.chart"), Text("period.head.runs")]
        header += [with_unit(Text(key), unit_of(units, unit)) for key in heads]
        yield Listing(Text("period.caption.lines"), header, rows[:_MOST_LINES])
    if len(rows) > _MOST_LINES:
        yield Paragraph(Text("common.and_more", count=len(rows) - _MOST_LINES))
