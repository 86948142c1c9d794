"""Certificates, and what checking a signature finds. The facts are kept apart; verdicts are derived from them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, TypeAlias

from qcreport.records.keyring import Revocation
from qcreport.records.text import Text

Integrity: TypeAlias = Literal["intact", "broken", "unchecked"]
"""`unchecked`: this computer lacks the algorithm."""
TimeSource: TypeAlias = Literal["claimed", "timestamp", "archive"]


@dataclass(frozen=True, slots=True)
class Certificate:
    der: bytes = field(repr=False)
    owner: str
    role: str
    organisation: str
    issuer: str
    serial: str
    """Hexadecimal."""
    valid_from: datetime
    valid_until: datetime
    fingerprint: str
    """SHA-256 of `der`, hexadecimal."""
    algorithm: str
    """`ec`, `rsa`, `gost`, or another."""
    authority: bool
    """Whether it may issue certificates."""
    signs: bool
    """Whether its key usage allows signing documents."""


@dataclass(frozen=True, slots=True)
class Trust:
    """What the person who checks a signature relies on. Nothing in it comes from the file being checked."""

    certificates: Sequence[Certificate] = ()
    revocations: Sequence[Revocation] = ()
    verifier: Sequence[str] | None = None
    """The command that checks ГОСТ Р 34.10-2012 signatures."""


@dataclass(frozen=True, slots=True)
class Signature:
    """One signature, checked."""

    integrity: Integrity
    trusted: bool = False
    """Never true unless it is intact: anybody can put a trusted certificate beside a false signature."""
    certificate: Certificate | None = None
    meaning: str | None = None
    """The name of its field in a PDF; None for a detached signature."""
    signed: datetime | None = None
    time_source: TimeSource = "claimed"
    problems: Sequence[Text] = ()
    notes: Sequence[Text] = ()

    @property
    def intact(self) -> bool:
        return self.integrity == "intact"


@dataclass(frozen=True, slots=True)
class SignedPdf:
    """A PDF's signatures, oldest first, and what is wrong with the file around them."""

    signatures: Sequence[Signature] = ()
    problems: Sequence[Text] = ()

    @property
    def intact(self) -> bool:
        return bool(self.signatures) and not self.problems and all(each.intact for each in self.signatures)

    @property
    def trusted(self) -> bool:
        return bool(self.signatures) and all(each.trusted for each in self.signatures)
