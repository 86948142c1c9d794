"""A workspace's `keys/keyring.json`: its keys, the certificates that it trusts, and revocations. Holds no secret."""

from typing import Literal, TypeAlias

from pydantic import AwareDatetime

from qcreport.records.base import Name, Prose, Record
from qcreport.records.settings import Command

RevocationReason: TypeAlias = Literal["retired", "compromised"]


class Token(Record):
    """Where a key is found through PKCS#11."""

    module: Name
    """The path of the token's library."""
    label: Name | None = None
    key_label: Name | None = None


class KeyEntry(Record):
    """The private key is in a token, behind a command, or else in a file named after the certificate's fingerprint."""

    name: Name
    role: Prose = ""
    certificates: tuple[str, ...]
    """PEM: the key's own, then those of its issuers."""
    token: Token | None = None
    command: Command | None = None
    replaced: AwareDatetime | None = None
    """When another key took over its name."""


class Revocation(Record):
    fingerprint: str
    since: AwareDatetime
    reason: RevocationReason


class Keyring(Record):
    format: Literal[1] = 1
    default: str | None = None
    keys: tuple[KeyEntry, ...] = ()
    trusted: tuple[str, ...] = ()
    """PEM: other people's certificates, and authorities'."""
    revocations: tuple[Revocation, ...] = ()
