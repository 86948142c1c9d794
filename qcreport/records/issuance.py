"""Who issues a report, and where its signatures go."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, TypeAlias

from qcreport.records.base import Name, Prose, Record

Meaning: TypeAlias = Literal["prepared", "approved"]


class Laboratory(Record):
    name: Name
    address: Prose | None = None
    accreditation: Prose | None = None
    """The laboratory's entry in the register of accredited bodies, in its own words."""


@dataclass(frozen=True, slots=True)
class Signatory:
    meaning: Meaning
    name: str = ""
    """Empty when it is not yet known who will sign."""
    role: str = ""


@dataclass(frozen=True, slots=True)
class Issuance:
    """What makes a draft into a numbered report."""

    number: str
    issued: datetime
    laboratory: Laboratory
    signatories: tuple[Signatory, ...]
    supersedes: str | None = None
    """The number of the report that this one replaces."""
    reason: str | None = None
    """Why it replaces that report."""
    chain_head: str | None = None
    """The audit trail's last event before this report, as "sequence:hash"."""


@dataclass(frozen=True, slots=True)
class Slot:
    """The space kept for a signature's stamp."""

    page: int
    """From 0."""
    box: tuple[int, int, int, int]
    """Left, bottom, right and top, in points."""


@dataclass(frozen=True, slots=True)
class Attachment:
    name: str
    data: bytes
    description: str = ""
    relationship: Literal["Source", "Data", "Supplement"] = "Source"


@dataclass(frozen=True, slots=True)
class Rendered:
    """An unsigned PDF."""

    pdf: bytes
    slots: Mapping[Meaning, Slot] = field(default_factory=dict)
