"""What opens and closes every document: letterhead, approval block, title, signatures and a marked end."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from qcreport.records.issuance import Issuance, Laboratory, Signatory
from qcreport.records.outline import Outline
from qcreport.records.text import Language, Text, Value
from qcreport.report.document import End, Letterhead, Signature, Title
from qcreport.report.writer import Writer, speaker_for
from qcreport.wording import Speaker


@dataclass(frozen=True)
class Stationery:
    """How one laboratory's documents look, in one language."""

    outline: Outline
    language: Language
    logo: bytes | None = None
    laboratory: Laboratory | None = None
    """For a draft; an issued document names its own."""

    @cached_property
    def speaker(self) -> Speaker:
        return speaker_for(self.outline, self.language)


def _signature(writer: Writer, signatory: Signatory, role: str, placeholder: str) -> Signature:
    heading = writer.rich(Text(f"report.signature.{signatory.meaning}"))
    waiting = writer.rich(Text(f"report.signature.{placeholder}"))
    return Signature(signatory.meaning, heading, writer.rich(role), writer.rich(signatory.name), waiting)


def opening(
    writer: Writer, title: Value, below: Sequence[Value], issuance: Issuance | None, stationery: Stationery
) -> None:
    laboratory = issuance.laboratory if issuance else stationery.laboratory
    lines = (laboratory.name, laboratory.address, laboratory.accreditation) if laboratory else ()
    signatories = issuance.signatories if issuance else (Signatory("approved"),)
    approval = None
    for signatory in signatories:
        if signatory.meaning == "approved":
            role = signatory.role or stationery.outline.approver_role or ""
            approval = _signature(writer, signatory, role, "awaited" if issuance else "draft")
    writer.add(Letterhead([writer.rich(line) for line in lines if line], stationery.logo, approval))
    writer.add(Title(writer.rich(title), [writer.rich(line) for line in below]))


def closing(writer: Writer, issuance: Issuance | None, end: Text) -> None:
    for signatory in issuance.signatories if issuance else ():
        if signatory.meaning != "approved":
            writer.add(_signature(writer, signatory, signatory.role, "awaited"))
    writer.add(End(writer.rich(end)))
