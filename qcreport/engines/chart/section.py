"""A chart's picture, its signals in words, and its checks."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from qcreport.engines._shared import too_few
from qcreport.engines.chart.marks import Lines, Mark, Units, judged
from qcreport.records.charts import Axis, Chart, Line, Panel, Points, Series, Stroke
from qcreport.records.findings import Block, Comparison, Listing, Missing, Paragraph
from qcreport.records.text import Text, Value

CROWDED = 400
"""A chart of more runs loses its markers, and its last `RECENT` runs are drawn again."""
RECENT = 100
MOST_SIGNALS = 100


def unit_of(units: Units, unit: str) -> Value:
    return {"absolute": unit, "relative": "%"}.get(units) or Text("chart.reduced_unit")


def line_places(centre: Decimal, action: Decimal) -> int:
    """Lines are printed to three digits of the distance between them, however large their common part."""
    return 2 - (action - centre).adjusted()


def _steps(
    placed: Sequence[tuple[int, Lines]], height: Callable[[Lines], Decimal | None], name: str, stroke: Stroke
) -> Iterator[Line]:
    """A line that steps where the runs' own lines differ."""
    x: list[float] = []
    y: list[float] = []
    for index, (start, lines) in enumerate(placed[:-1]):
        if (level := height(lines)) is not None:
            x += [start - 0.5, placed[index + 1][0] - 0.5]
            y += [float(level)] * 2
    if x:
        yield Line(x, y, Text(f"chart.legend.{name}"), stroke)


def _lines(marks: Sequence[Mark]) -> Iterator[Line]:
    placed: list[tuple[int, Lines]] = []
    for position, mark in enumerate(marks):
        if isinstance(mark.lines, Lines) and (not placed or not mark.lines.level_with(placed[-1][1])):
            placed.append((position, mark.lines))
    if not placed:
        return
    placed.append((len(marks), placed[-1][1]))
    yield from _steps(placed, lambda lines: lines.centre, "centre", "dotted")
    yield from _steps(placed, lambda lines: lines.warning, "warning", "dashed")
    yield from _steps(placed, lambda lines: lines.action, "action", "solid")
    if not placed[0][1].upper_only:
        yield from _steps(placed, lambda it: None if it.warning is None else it.lower(it.warning), "warning", "dashed")
        yield from _steps(placed, lambda lines: lines.lower(lines.action), "action", "solid")


def picture(caption: Value, y: Value, marks: Sequence[Mark], traces: Sequence[Sequence[Decimal]] = ()) -> Chart:
    """`traces` are drawn in place of the line that joins the points."""
    heights = {i: float(mark.point) for i, mark in enumerate(marks) if isinstance(mark.point, Decimal)}
    joined = [Line(range(len(trace)), [float(value) for value in trace], faint=True) for trace in traces]
    series: list[Series] = [*(joined or [Line(list(heights), list(heights.values()), faint=True)]), *_lines(marks)]
    crowded = len(marks) > CROWDED
    beyond = [i for i in heights if 1 in marks[i].signals]
    warned = [] if crowded else [i for i in heights if marks[i].signals and 1 not in marks[i].signals]
    quiet = [] if crowded else [i for i in heights if not marks[i].signals]

    def notes(positions: Sequence[int]) -> list[Value]:
        """Only where the signals change, so that a long pattern is numbered once."""
        fresh = (i == 0 or marks[i].signals != marks[i - 1].signals for i in positions)
        return [marks[i].signals if new else None for i, new in zip(positions, fresh, strict=True) if not crowded]

    if quiet:
        series.append(Points(quiet, [heights[i] for i in quiet], Text("chart.legend.point"), "circle"))
    if warned:
        label = Text("chart.legend.signal")
        series.append(Points(warned, [heights[i] for i in warned], label, "triangle", notes=notes(warned)))
    if beyond:
        label = Text("chart.legend.beyond")
        series.append(Points(beyond, [heights[i] for i in beyond], label, "square", notes=notes(beyond)))
    if all(mark.run.day for mark in marks):
        x = Axis(Text("common.column.date"), [mark.run.day for mark in marks])
    else:
        x = Axis(Text("chart.column.run"), [mark.run.name for mark in marks])
    return Chart(caption, x, [Panel(Axis(y), series, 1.15)])


def pictures(
    caption: Value, y: Value, marks: Sequence[Mark], traces: Sequence[Sequence[Decimal]] = ()
) -> Iterator[Chart]:
    if any(isinstance(mark.point, Decimal) for mark in marks):
        yield picture(caption, y, marks, traces)
        if len(marks) > CROWDED:
            recent = Text("chart.caption.recent", caption=caption, count=RECENT)
            yield picture(recent, y, marks[-RECENT:], [trace[-RECENT:] for trace in traces])


def meaning(rule: int, *, of_range: bool) -> Text:
    return Text(f"chart.{'range_rule' if of_range else 'rule'}.{rule}")


def _episodes(marks: Sequence[Mark]) -> list[tuple[int, list[Mark]]]:
    """Neighbouring points that give the same signal, in order of their start."""
    episodes: list[tuple[int, list[Mark]]] = []
    running: dict[int, list[Mark]] = {}
    for mark in marks:
        if mark.signals or (running and not mark.gap):
            episodes += [(rule, running.setdefault(rule, [])) for rule in mark.signals if rule not in running]
            running = {rule: running[rule] for rule in mark.signals}
            for members in running.values():
                members.append(mark)
    return episodes


def span(first: Value, last: Value) -> Value:
    return first if first == last else Text("chart.span", first=first, last=last)


def signals_in_words(marks: Sequence[Mark]) -> Iterator[Block]:
    lines = next((mark.lines for mark in marks if isinstance(mark.lines, Lines)), None)
    episodes = _episodes(marks)
    if lines is None:
        return
    if not episodes:
        yield Paragraph(Text("chart.no_signals"))
        return
    if len(episodes) > MOST_SIGNALS:
        counts = Counter(rule for mark in marks for rule in mark.signals)
        header = [Text("chart.head.rule"), Text("chart.head.meaning"), Text("chart.head.points")]
        totals: list[list[Value]] = [[n, meaning(n, of_range=lines.upper_only), counts[n]] for n in sorted(counts)]
        yield Listing(Text("chart.caption.totals"), header, totals)
        yield Paragraph(Text("chart.last_signals", shown=RECENT // 4, count=len(episodes)))
        episodes = episodes[-RECENT // 4 :]
    dated = any(members[0].run.day for _, members in episodes)
    rows = [
        [
            span(members[0].run.name, members[-1].run.name),
            *([span(members[0].run.day, members[-1].run.day)] if dated else []),
            rule,
            meaning(rule, of_range=lines.upper_only),
        ]
        for rule, members in episodes
    ]
    header = [Text("chart.column.run"), *([Text("common.column.date")] if dated else [])]
    yield Listing(Text("chart.caption.signals"), [*header, Text("chart.head.rule"), Text("chart.head.meaning")], rows)


def _source(marks: Sequence[Mark]) -> Value:
    stated = {id(mark.lines.source): mark.lines.source for mark in marks if isinstance(mark.lines, Lines)}
    sources = list({repr(source): source for source in stated.values()}.values())
    return sources[0] if len(sources) == 1 else sources or Text("control.source.norms")


def count_checks(marks: Sequence[Mark], prefix: str = "") -> Iterator[Comparison]:
    """Of the figures `action_count` and `warning_count`, each with the prefix."""
    source, (action, warning) = _source(marks), counts(marks)
    yield Comparison(f"{prefix}action_count", action, 0, source, advice=Text("chart.advice.action"))
    if any(not mark.gap and isinstance(mark.lines, Lines) and mark.lines.warning is not None for mark in marks):
        advice = Text("chart.advice.warning")
        yield Comparison(f"{prefix}warning_count", warning, 0, source, severity="warning", advice=advice)


def checks(marks: Sequence[Mark]) -> Iterator[Comparison]:
    """The counts of signals, and a check of its own for each run that fails or cannot be judged."""
    usable, source = judged(marks), _source(marks)
    yield from count_checks(marks)
    for mark, point, lines in usable:
        if 1 in mark.signals:
            if point < lines.centre and lines.centre:
                yield Comparison("point", point, lines.lower(lines.action), lines.source, mark.run.name, "min")
            else:
                yield Comparison("point", point, lines.action, lines.source, mark.run.name, magnitude=not lines.centre)
    for mark in marks if 0 < len(usable) < len(marks) else ():
        if (gap := mark.gap) and not gap.by_design:
            yield Comparison("point", mark.point, gap, source, mark.run.name)


def counts(marks: Sequence[Mark]) -> tuple[int, int] | tuple[Missing, Missing]:
    """The points beyond an action line, and the other points with a signal."""
    if all(mark.gap for mark in marks):
        why = next((mark.gap for mark in marks if mark.gap and not mark.gap.by_design), None) or too_few(2)
        return why, why
    signalled = [mark.signals for mark in marks if mark.signals]
    beyond = sum(1 in signals for signals in signalled)
    return beyond, len(signalled) - beyond
