"""Reads and writes X.509 certificates. asn1crypto does it, because it also parses those with GOST keys."""

import hashlib
from collections.abc import Iterable
from typing import Any

from asn1crypto import cms, core, pem, x509

from qcreport.errors import Refusal
from qcreport.records.signatures import Certificate
from qcreport.records.text import Place, Text

MAX_BYTES = 2**20
"""Of a file of certificates, a key or a detached signature."""
GOST_ARC = "1.2.643."
MALFORMED = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)
"""What asn1crypto raises, at whichever point a part is first looked at."""


def _named(name: x509.Name, *attributes: str) -> str:
    values = {part["type"].native: part["value"] for relative in name.chosen for part in relative}
    return next((str(values[attribute].native) for attribute in attributes if attribute in values), "")


def key_algorithm(parsed: x509.Certificate) -> str:
    """The dotted identifier. asn1crypto's own structure for a public key rejects algorithms that it does not know."""
    key_info = core.Sequence.load(parsed["tbs_certificate"]["subject_public_key_info"].dump())
    return str(key_info[0][0].dotted)


def certificate_of(der: bytes) -> Certificate:
    """Raises one of `MALFORMED`."""
    parsed = x509.Certificate.load(der, strict=True)
    usage = parsed.key_usage_value
    return Certificate(
        der=der,
        owner=_named(parsed.subject, "common_name", "surname", "organization_name"),
        role=_named(parsed.subject, "title"),
        organisation=_named(parsed.subject, "organization_name"),
        issuer=_named(parsed.issuer, "common_name", "organization_name"),
        serial=f"{parsed.serial_number:X}",
        valid_from=parsed.not_valid_before,
        valid_until=parsed.not_valid_after,
        fingerprint=hashlib.sha256(der).hexdigest(),
        algorithm="gost" if key_algorithm(parsed).startswith(GOST_ARC) else parsed.public_key.algorithm,
        authority=bool(parsed.ca),
        signs=usage is None or bool(usage.native & {"digital_signature", "non_repudiation"}),
    )


def parsed(certificate: Certificate) -> x509.Certificate:
    return x509.Certificate.load(certificate.der)


def carried_by(signed_data: Any) -> list[Certificate]:
    """The certificates inside a CMS structure."""
    choices = signed_data["certificates"] or ()
    return [certificate_of(choice.chosen.dump()) for choice in choices if choice.name == "certificate"]


def _in_block(der: bytes) -> list[Certificate]:
    try:
        return [certificate_of(der)]
    except MALFORMED:
        return carried_by(cms.ContentInfo.load(der)["content"])


def read_certificates(data: bytes, name: str) -> list[Certificate]:
    """All that a PEM, DER or PKCS#7 file holds; at least one."""
    try:
        blocks = [data]
        if pem.detect(data):
            armoured = pem.unarmor(data.removeprefix(b"\xef\xbb\xbf"), multiple=True)
            blocks = [der for kind, _, der in armoured if kind in ("CERTIFICATE", "PKCS7")]
        found = [certificate for der in blocks for certificate in _in_block(der)]
    except MALFORMED:
        found = []
    if not found:
        raise Refusal(Text("signing.not_a_certificate"), Place(name))
    return found


def as_pem(certificates: Iterable[Certificate]) -> str:
    return "".join(pem.armor("CERTIFICATE", each.der).decode("ascii") for each in certificates)
