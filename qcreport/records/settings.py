"""A workspace's `settings.toml`."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from qcreport.records.base import Name, Record
from qcreport.records.issuance import Laboratory
from qcreport.records.text import Invalid, Text

Command = Annotated[tuple[str, ...], Field(min_length=1)]
"""A program and its arguments. No shell reads them."""


def _web_address(text: str) -> str:
    if not text.lower().startswith(("http://", "https://")):
        raise Invalid(Text("signing.not_a_web_address", text=text))
    return text


class Signing(Record):
    timestamp_url: Annotated[Name, AfterValidator(_web_address)] | None = None
    """An RFC 3161 service that stamps every new signature."""
    verifier: Command | None = None
    """The program that checks ГОСТ Р 34.10-2012 signatures."""


class Settings(Record):
    format: Literal[1] = 1
    laboratory: Laboratory
    signing: Signing = Signing()
