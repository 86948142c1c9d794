"""The options of an identification, and the ways to state a window."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from qcreport.records.base import Exact, fold
from qcreport.records.kind import Options
from qcreport.records.text import Invalid, Text

_WINDOW = re.compile(r"(\d{1,9}(?:[.,]\d{1,20})?) ?[*·]? ?(?:(%)|(σ|sigmas?|сигм[аы]?))?")
_OPTIMAL = ("optimal", "оптимальное", "оптимальный")


@dataclass(frozen=True, slots=True)
class Window:
    """How far from a compound's retention a peak may lie."""

    form: Literal["sigma", "percent", "fixed", "optimal"]
    size: Decimal = Decimal(0)

    @classmethod
    def parse(cls, text: str) -> "Window":
        if fold(text) in _OPTIMAL:
            return cls("optimal")
        match = _WINDOW.fullmatch(fold(text))
        if not match or not (size := Decimal(match[1].replace(",", "."))):
            raise Invalid(Text("identification.refusal.window", text=text[:100]))
        return cls("percent" if match[2] else "sigma" if match[3] else "fixed", size)

    @property
    def needs_sigma(self) -> bool:
        return self.form in ("sigma", "optimal")

    @property
    def label(self) -> Text:
        return Text(f"identification.window.{self.form}", size=self.size)


def _window(value: Any) -> str:
    text = str(value)
    Window.parse(text)
    return text


WindowText = Annotated[str, BeforeValidator(_window, json_schema_input_type=str | float)]


class IdentificationOptions(Options):
    sigma: Annotated[Exact, Field(gt=0)] | None = None
    """The standard deviation of retention, in place of `replicates`; in index units where there is a ladder."""
    window: WindowText = "3 sigma"
    """A multiple of sigma, a percentage of the compound's retention such as "0.5 %", a number, or "optimal"."""
    compare_windows: Annotated[tuple[WindowText, ...], Field(max_length=6)] | None = None
    """Further windows for the table of candidates."""
