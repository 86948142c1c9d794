"""Reads a study file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from qcreport.intake.documents import parse_toml, validate
from qcreport.intake.files import Files
from qcreport.records.kind import Kind
from qcreport.records.rules import RuleFile
from qcreport.records.study import Study
from qcreport.records.text import Place, Remark


@dataclass(frozen=True, slots=True)
class StudyFile:
    study: Study
    rules: Mapping[str, RuleFile] = field(default_factory=dict)
    """Norms kept in the study file itself. They apply besides those that the study names."""
    warnings: tuple[Remark, ...] = ()


def read_study(name: str, files: Files, kinds: Mapping[str, Kind[Any]]) -> StudyFile:
    return StudyFile(validate(Study, parse_toml(name, files(name)), Place(name)))
