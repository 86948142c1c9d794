"""A report's outline: its sections, approval block, logo, rounding and wording."""

from typing import Literal, Self, TypeAlias

from pydantic import Field, model_validator

from qcreport.records.base import Name, Prose, Record
from qcreport.records.text import Invalid, Language, Text

Section: TypeAlias = Literal[
    "subject", "conclusion", "summary", "page-break", "work", "equipment", "experiments", "decision-rule", "provenance"
]
BASE_OUTLINE = "validation"
ESSENTIAL: tuple[Section, ...] = ("subject", "conclusion", "summary", "equipment", "experiments", "decision-rule")


class Outline(Record):
    """The letterhead, approval block and title always open a report; signatures and a marked end close it."""

    format: Literal[1] = 1
    base: Name | None = None
    """The outline whose settings hold wherever this one is silent."""
    sections: tuple[Section, ...]
    logo: Name | None = None
    """A PNG or JPEG file in the workspace's `templates` folder."""
    approver_role: Name | None = None
    """Printed in the approval block when the signer's own role is not known."""
    two_digits_up_to: Literal[2, 3, 9] = 3
    """An error whose first digit is at most this keeps two digits; any other keeps one."""
    wording: dict[Language, dict[str, Prose]] = Field(default_factory=dict)
    """Replacements for the program's wording, by language and key."""

    @model_validator(mode="after")
    def _hides_nothing(self) -> Self:
        if absent := [section for section in ESSENTIAL if section not in self.sections]:
            raise Invalid(Text("records.essential_sections", names=absent))
        return self
