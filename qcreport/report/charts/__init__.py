"""Draws a chart as vector shapes, which reportlab renders to PDF or SVG."""

from collections.abc import Iterator, Sequence

from reportlab.graphics import shapes
from reportlab.lib.colors import black

from qcreport.records.charts import Band, Chart, Series
from qcreport.records.text import Value
from qcreport.report import fonts
from qcreport.report.charts.marks import TEXT_SIZE, Frame, area, box, extent, label, marks, notes, sample, stroke
from qcreport.report.charts.scales import Scale, scale_for
from qcreport.wording import Rich, Span, Speaker

PANEL_HEIGHT = 160
MAX_HEIGHT = 560
_GAP = 9
_LINE = 11
_LONGEST_TICK = 22
_LONGEST_LEGEND = 70


def draw(chart: Chart, speaker: Speaker, width: float) -> shapes.Drawing:
    fonts.register()
    extents = [[extent(series) for series in panel.series] for panel in chart.panels]
    x = scale_for(chart.x, [value for panel in extents for values, _ in panel for value in values])
    unit = min(PANEL_HEIGHT, MAX_HEIGHT / sum(panel.height for panel in chart.panels) - _GAP)
    heights = [panel.height * unit for panel in chart.panels]
    scales = [
        scale_for(p.y, [v for _, values in e for v in values]) for p, e in zip(chart.panels, extents, strict=True)
    ]
    y_ticks = [
        _ticks(scale, max(3, int(height / (_LINE if scale.axis.categories else 20))), speaker)
        for scale, height in zip(scales, heights, strict=True)
    ]
    titles = [_wrapped(_said(p.y.label, speaker), height) for p, height in zip(chart.panels, heights, strict=True)]
    left = max((fonts.width(text, TEXT_SIZE) for ticks in y_ticks for _, text in ticks), default=0)
    left += 10 + 9 * max(map(len, titles))
    plot = width - left - 12

    drawing = shapes.Drawing(width, 0, initialFontName=fonts.REGULAR)
    bottom = _legend(drawing, [series for panel in chart.panels for series in panel.series], speaker, left, plot)
    if chart.x.label is not None:
        drawing.add(label(speaker.rich(chart.x.label), left + plot / 2, bottom + 3, 0.5))
        bottom += _LINE + 2
    x_ticks = _fitting_ticks(x, plot, speaker)
    bottom += _LINE + 2
    for index in reversed(range(len(chart.panels))):
        frame = Frame(left, bottom, plot, heights[index], x, scales[index])
        for shape in _panel(chart.panels[index].series, frame, x_ticks, y_ticks[index], speaker):
            drawing.add(shape)
        for number, line in enumerate(titles[index]):
            title = shapes.Group(label(line, 0, 0, 0.5))
            title.translate(8 + 9 * number, bottom + frame.height / 2)
            title.rotate(90)
            drawing.add(title)
        if index == len(chart.panels) - 1:
            for at, text in x_ticks:
                drawing.add(label(text, frame.at_x(at), bottom - _LINE, 0.5))
        bottom += frame.height + _GAP
    drawing.height = bottom - _GAP + 4
    return drawing


def _said(value: Value, speaker: Speaker) -> Rich:
    return () if value is None else speaker.rich(value)


def _cut(text: Rich, longest: int) -> Rich:
    plain = "".join(span.text for span in text)
    return text if len(plain) <= longest else (Span(plain[: longest - 1] + "…"),)


def _wrapped(text: Rich, room: float) -> list[Rich]:
    lines: list[Rich] = [()]
    for span in text:
        for index, word in enumerate(span.text.split(" ")):
            longer = (*lines[-1], Span(f" {word}" if index else word, span.style))
            if index and fonts.width(longer, TEXT_SIZE) > room + _GAP:
                lines.append((Span(word, span.style),))
            else:
                lines[-1] = longer
    return lines[:3]


def _ticks(scale: Scale, most: int, speaker: Speaker) -> list[tuple[float, Rich]]:
    return [(at, _cut(speaker.rich(name), _LONGEST_TICK)) for at, name in scale.ticks(most)]


def _fitting_ticks(scale: Scale, room: float, speaker: Speaker) -> list[tuple[float, Rich]]:
    for most in range(45 if scale.axis.categories else 12, 1, -1):
        ticks = _ticks(scale, most, speaker)
        if len(ticks) < 2:
            break
        apart = room * abs(scale.share(ticks[1][0]) - scale.share(ticks[0][0]))
        if max(fonts.width(text, TEXT_SIZE) for _, text in ticks) + 5 <= apart:
            break
    return ticks


def _panel(
    series: Sequence[Series],
    frame: Frame,
    x_ticks: Sequence[tuple[float, Rich]],
    y_ticks: Sequence[tuple[float, Rich]],
    speaker: Speaker,
) -> Iterator[shapes.Shape]:
    right, top = frame.left + frame.width, frame.bottom + frame.height
    for at, text in y_ticks:
        y = frame.at_y(at)
        yield stroke([(frame.left, y), (right, y)], weight=0.25, level=0.85)
        yield stroke([(frame.left - 2.5, y), (frame.left, y)], weight=0.5)
        yield label(text, frame.left - 4.5, y - 2.6, 1)
    for at, _ in x_ticks:
        yield stroke([(frame.at_x(at), frame.bottom - 2.5), (frame.at_x(at), frame.bottom)], weight=0.5)
    for each in sorted(series, key=lambda each: not isinstance(each, Band)):
        yield from marks(each, frame)
    yield from notes(series, frame, speaker)
    yield area(box(frame.left, frame.bottom, right, top), None, black)


def _legend(drawing: shapes.Drawing, series: Sequence[Series], speaker: Speaker, left: float, room: float) -> float:
    """Draws it at the foot, each label once, and gives its height."""
    entries: dict[Rich, Series] = {}
    for each in series:
        if each.label is not None:
            entries.setdefault(_cut(speaker.rich(each.label), _LONGEST_LEGEND), each)
    lines: list[list[tuple[float, Rich]]] = []
    used = room
    for text in entries:
        needed = 20 + fonts.width(text, TEXT_SIZE)
        if used + needed > room:
            lines.append([])
            used = 0
        lines[-1].append((used, text))
        used += needed + 12
    lines = lines[:8]
    for number, line in enumerate(reversed(lines)):
        start = left + (room - line[-1][0] - 20 - fonts.width(line[-1][1], TEXT_SIZE)) / 2
        for offset, text in line:
            drawing.add(sample(entries[text], start + offset, number * _LINE + 5))
            drawing.add(label(text, start + offset + 20, number * _LINE + 2.4))
    return len(lines) * _LINE + 2
