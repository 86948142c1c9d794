"""A chart's shapes as inline SVG.

reportlab's own SVG puts styles inline, which the pages' content security policy forbids, and repeats its ids.
"""

from collections.abc import Iterable
from html import escape
from typing import Any

from reportlab.graphics import shapes

from qcreport.report import fonts


def svg(drawing: shapes.Drawing, label: str) -> str:
    box = f"0 {-drawing.height:.1f} {drawing.width:.1f} {drawing.height:.1f}"
    body = "".join(map(_shape, drawing.contents))
    return f'<svg viewBox="{box}" role="img" aria-label="{escape(label)}"><g transform="scale(1 -1)">{body}</g></svg>'


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.2f}" for value in values)


def _colour(colour: Any) -> str:
    return "none" if colour is None else f"#{colour.int_rgb():06x}"


def _paint(shape: Any) -> str:
    paint = f'fill="{_colour(getattr(shape, "fillColor", None))}" stroke="{_colour(shape.strokeColor)}"'
    dashes = f' stroke-dasharray="{_numbers(shape.strokeDashArray)}"' if shape.strokeDashArray else ""
    return f'{paint} stroke-width="{shape.strokeWidth}" stroke-linejoin="round"{dashes}'


def _shape(shape: Any) -> str:
    if isinstance(shape, shapes.Group):
        return f'<g transform="matrix({_numbers(shape.transform)})">{"".join(map(_shape, shape.contents))}</g>'
    if isinstance(shape, shapes.String):
        bold = ' font-weight="bold"' if shape.fontName == fonts.BOLD else ""
        place = f'transform="matrix(1 0 0 -1 {_numbers((shape.x, shape.y))})"'
        return f'<text {place} font-size="{shape.fontSize}"{bold}>{escape(shape.text)}</text>'
    if isinstance(shape, shapes.Circle):
        return f'<circle cx="{shape.cx:.2f}" cy="{shape.cy:.2f}" r="{shape.r:.2f}" {_paint(shape)}/>'
    if isinstance(shape, shapes.PolyLine | shapes.Polygon):
        tag = "polygon" if isinstance(shape, shapes.Polygon) else "polyline"
        return f'<{tag} points="{_numbers(shape.points)}" {_paint(shape)}/>'
    raise TypeError(f"no SVG for {type(shape).__name__}")
