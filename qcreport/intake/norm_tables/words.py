"""The numbers, units and marks that the cells of a standard's table are made of."""

import re
from decimal import Decimal

from qcreport import units
from qcreport.records.base import fold
from qcreport.records.text import Invalid, Text

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED + "⁻⁺", "0123456789-+")
_POWER = rf"10(?:[⁻⁺]?[{_RAISED}]{{1,2}}|\^[-+]?\d{{1,2}})"
_MANTISSA = r"(?:[1-9]\d{0,2}(?: \d{3}){1,4}(?!\d)|\d{1,20})(?:[.,]\d{1,20})?"
NUMBER = rf"(?:{_POWER}|{_MANTISSA}(?: ?[·xх] ?(?:{_POWER}|10-\d{{1,2}})|[eе][-+]?\d{{1,2}})?)"
"""Matches in lower-case text from `tidy`."""

_SIGNS = str.maketrans(
    dict.fromkeys("−–—‑‐‒", "-")
    | dict.fromkeys("×∙•⋅*", "·")
    | dict.fromkeys('«“”„"〃″', "»")
    | dict.fromkeys("\u00ad\u200b\ufeff", "")
    | {"∆": "Δ", "⩽": "≤", "⩾": "≥", "ϭ": "σ"}
)
_FOOTNOTE = re.compile(rf"(?: ?(?:\*{{1,4}}|[{_RAISED}]{{1,2}}[⁾)]|<\*{{1,4}}>))$")
_LOOK_ALIKES = str.maketrans("aceopxykmthb", "асеорхукмтнв")
_SPELT = {
    "миллиграмм": "мг",
    "микрограмм": "мкг",
    "грамм": "г",
    "килограмм": "кг",
    "кубический дециметр": "дм³",
    "дециметр кубический": "дм³",
    "кубический метр": "м³",
    "литр": "л",
}


def tidy(text: str) -> str:
    """One kind of dash, of multiplication sign, of ditto mark and of space."""
    return " ".join(text.translate(_SIGNS).split())


def lowered(text: str) -> str:
    """Tidied and folded, with the Latin look-alikes in Russian words put right."""
    return re.sub(
        r"[a-zа-я]+", lambda word: word[0] if word[0].isascii() else word[0].translate(_LOOK_ALIKES), fold(tidy(text))
    )


def without_footnote(text: str) -> str:
    return _FOOTNOTE.sub("", text)


def is_ditto(text: str) -> bool:
    return bool(re.fullmatch(r"[- ]*(?:(?:»|''|//|>>)[- ]*)+|то ?же\.?|ditto|same", lowered(text)))


def is_none(text: str) -> bool:
    return bool(re.fullmatch(r"-+|нет|не (?:нормир|установл)[а-я]*\.?|none|n/a", lowered(text)))


def number(text: str) -> Decimal:
    """The value of a match of `NUMBER`."""
    plain = text.replace(" ", "").replace(",", ".")
    if re.fullmatch(_POWER, plain):
        plain = f"1·{plain}"
    return Decimal(re.sub(r"[·xх]10\^?|е", "e", plain).translate(_LOWERED))


def refuse_flat_power(text: str) -> None:
    """Pasting turns 5·10³ into 5·103."""
    if re.search(r"\d ?[·xх] ?10\d", lowered(text)):
        raise Invalid(Text("norms.flat_power", text=text))


def is_unit(text: str) -> bool:
    """Known, or at least shaped like one, as мгО₂/дм³ is."""
    return units.is_known(text) or bool(re.fullmatch(r"[^\W\d][\w·.-]{0,12} ?/ ?[^\W\d][\w.^]{1,8}", text))


def split_unit(text: str) -> tuple[str, str]:
    """A name and the unit at its end: «Железо, мг/дм³», «Range (mg/L)». The unit is empty where there is none."""
    found = re.fullmatch(r"(.*), ?([^,]{1,24})", text) or re.fullmatch(r"(.*?) ?[(\[]([^(\[]{1,24})[)\]]", text)
    return (found[1], found[2].strip()) if found and is_unit(found[2].strip()) else (text, "")


def unit_in(header: str) -> str:
    """The unit anywhere in a header, other than per cent. Two different ones are refused."""
    pieces = [piece.strip() for piece in re.split(r"[,;()\[\]]", header)]
    found: list[str] = []
    for piece in pieces:
        last = piece.rpartition(" ")[2]
        # A lone letter is a symbol more often than a unit: m, s, t, с.
        if len(piece) > 1 and is_unit(piece):
            found.append(piece)
        elif "/" in last and units.is_known(last):
            found.append(last)
    found = [unit for unit in found if "%" not in unit]
    if any(units.factor(unit, found[0]) != 1 for unit in found):
        raise Invalid(Text("norms.two_units", first=found[0], second=found[-1]))
    return found[0] if found else ""


def unit_of_caption(text: str) -> str:
    """The unit that a standard states above a table: «В миллиграммах на кубический дециметр»."""
    said = lowered(text).rstrip(".")
    if said in ("в процентах", "in per cent", "in percent"):
        return "%"
    found = re.fullmatch(r"в (\w+)ах (?:на|в) (.+)", said)
    if found and found[1] in _SPELT and found[2] in _SPELT:
        return f"{_SPELT[found[1]]}/{_SPELT[found[2]]}"
    found = re.fullmatch(r"(?:в|in) (.+)", tidy(text), re.I)
    return found[1] if found and units.is_known(found[1]) else ""
