"""What a column of a standard's table holds, from the words and symbols of its header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from qcreport.intake.norm_tables.words import lowered, tidy, unit_in
from qcreport.records.rules import NORM_NAMES, NormName
from qcreport.records.text import Invalid, Text

Role: TypeAlias = (
    NormName | Literal["analyte", "matrix", "unit", "range", "lower", "upper", "level", "source", "number", "other"]
)

_PLAIN: dict[Role, str] = {
    "number": r"^(?:№|n|no\.?|#|номер)(?: ?п/?п\.?)?$",
    "other": r"критическ|critical|норматив\w* (?:оперативного )?контроля|примечани|\bnotes?\b|\bremarks?\b|\bcas\b",
    "unit": r"^(?:единиц|ед\.? ?изм|units?\b)",
    "source": r"^(?:источник|source)",
    "lower": r"(?:^|, )(?:от|св\.?|свыше|from|above)(?:,|$)|^нижн\w+ границ\w+ диапазона",
    "upper": r"(?:^|, )(?:до|to|up to)(?: включ\w*\.?)?(?:,|$)|^верхн\w+ границ\w+ диапазона",
    "range": r"^(?:наименование (?:и|показателя,) )?(?:под)?диапазон|^интервал|^(?:\w+ )?range",
    "level": r"^(?:уровень )?(?:пдк|норматив\w* качества|значение норматива|предельно допустим\w+ конц)|^limit value",
}
_AFTER_NORMS: dict[Role, str] = {
    "matrix": r"объект|матриц|(?:тип|вид|категория) (?:анализируем\w+ )?(?:вод|проб)|matrix|type of water|water type",
    "analyte": r"^(?:наименование|определяем|контролируем|нормируем)|^(?:показател[ьи]|компонент|элемент|вещество|"
    r"ингредиент|аналит|analyte|parameter|substance|element|compound)(?:,|$| качества| состава)",
    "range": r"диапазон|концентраци|содержани|массовая доля|range|content|concentration",
}
_FAMILIES = {
    "repeatability": (r"повторяемост|сходимост|repeatability", r"(?:[σsS] ?_?\(?)?[rᵣ]"),
    "reproducibility": (
        r"воспроизводимост|(?:внутрилабораторн|промежуточн)\w+ прецизионност|reproducibility|intermediate precision",
        r"(?:[σsS] ?_?\(?)?R",
    ),
}
_FORMS = {
    "sd": (r"\bо?ско\b|квадрат|стандартн\w+ отклонени|standard deviation|\br?sd\b", r"[σsS] ?_?\(?[rRᵣ]"),
    "limit": (r"\bпредел\b|расхождени|\blimit\b", r"(?<![σsS][ _(])(?<![σsS]_)[rR]"),
}
_SUFFIX = r"(?:л|отн|rel|l)?"


@dataclass(frozen=True, slots=True)
class Header:
    text: str
    role: Role | None
    """None for a header that is not understood."""
    unit: str = ""
    percent: bool = False
    relative: bool | None = None
    """What its words or symbol say: δ is relative, Δ absolute."""
    laboratory: bool = False
    """A laboratory's own indicator, not the method's."""

    @property
    def norm(self) -> NormName | None:
        return next((name for name in NORM_NAMES if name == self.role), None)


def _has_symbol(pattern: str, text: str) -> bool:
    return bool(re.search(rf"(?<![^\W\d])(?:{pattern}){_SUFFIX}(?![^\W\d])", text))


def _matching(choices: dict[str, tuple[str, str]], text: str) -> list[str]:
    said = lowered(text)
    return [name for name, (words, sign) in choices.items() if re.search(words, said) or _has_symbol(sign, text)]


def _norm(text: str) -> NormName | None:
    said = lowered(text)
    families, forms = _matching(_FAMILIES, text), _matching(_FORMS, text)
    if families:
        if len(families) > 1 or len(forms) != 1:
            raise Invalid(Text("norms.sd_or_limit", text=text))
        return next(name for name in NORM_NAMES if name == f"{families[0]}_{forms[0]}")
    if "sd" in forms or "σ" in text or re.search(r"случайн|random|стандартн\w+ неопредел|standard uncert", said):
        return None
    if re.search(r"правильност|систематическ|смещени|\bbias|trueness|systematic", said):
        return "bias"
    if _has_symbol(r"[δΔ](?:_?[сcСC]| [сc](?=,|$))", text):
        return "bias"
    if re.search(r"точност|погрешност|\berror|accuracy", said) or _has_symbol("[δΔ]", text):
        return "error"
    return None


def _role(pieces: Sequence[str]) -> Role | None:
    text = ", ".join(pieces)
    said = lowered(text)
    for role, pattern in _PLAIN.items():
        if re.search(pattern, said) or re.search(pattern, lowered(pieces[-1])):
            return role
    try:
        norm = _norm(text)
    except Invalid:
        # A heading over several columns may name them all.
        if len(pieces) == 1 or (norm := _norm(pieces[-1])) is None:
            raise
    if norm:
        return norm
    if "σ" in text or re.search("погрешност|неопредел|uncertain|отклонени|deviation|предел\\b|limit", said):
        return None
    return next((role for role, pattern in _AFTER_NORMS.items() if re.search(pattern, said)), None)


def is_header(cell: str) -> bool:
    try:
        return _role([tidy(cell)]) not in (None, "number", "other")
    except Invalid:
        return True


def parse_header(cells: Sequence[str]) -> Header:
    """`cells` are those of one column, from the top row of the header down."""
    # Narrow columns are hyphenated.
    pieces = [tidy(re.sub(r"(?<=[а-я])-\s+(?=[а-я])", "", cell)) for cell in cells]
    text, role = ", ".join(pieces), _role(pieces)
    said = lowered(text)
    if role in NORM_NAMES:
        stated = re.search(r"\b[pр] ?= ?(\d+(?:[.,]\d+)?)", said)
        if stated and stated[1].replace(",", ".") not in ("0.95", "95"):
            raise Invalid(Text("norms.other_probability", text=stated[0]))
    if role == "repeatability_limit" and re.search(r"\bn ?= ?(?!2\b)\d|\b(?:трех|четырех|пяти|three|four)\b", said):
        raise Invalid(Text("norms.not_for_two"))
    if (role in NORM_NAMES or role in ("range", "lower", "upper", "level")) and re.search(r"[·xх] ?10|10[⁻^²³-]", said):
        raise Invalid(Text("norms.scaled_header", text=text))
    relative = bool(re.search(r"\bотн|\brel|\b(?:оско|rsd)\b", said)) or "δ" in text
    absolute = bool(re.search(r"\bабс|\babs", said)) or "Δ" in text
    laboratory = re.search(r"внутрилабораторн|промежуточн|intermediate|in-lab", said) or _has_symbol(
        r"(?:[δΔ][сc]?|σ?[Rr]),? ?л", text
    )
    return Header(
        text,
        role,
        unit_in(text) if role not in (None, "other", "number") else "",
        "%" in text.replace("95 %", "").replace("95%", ""),
        relative if relative != absolute else None,
        bool(laboratory),
    )
