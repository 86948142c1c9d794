"""A workspace's `settings.toml`."""

from typing import Literal

from qcreport.records.base import Record
from qcreport.records.issuance import Laboratory


class Settings(Record):
    format: Literal[1] = 1
    laboratory: Laboratory
