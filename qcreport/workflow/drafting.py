"""Writes the draft of a report."""

from pathlib import Path

from qcreport.records.outcome import Outcome
from qcreport.records.text import Language
from qcreport.workflow.outputs import write_file
from qcreport.workflow.printing import render
from qcreport.workflow.workspace import Workspace


def write_draft(outcome: Outcome, folder: Path, out: Path, workspace: Workspace, language: Language | None) -> None:
    """`folder` is the study's."""
    inputs = [folder / name for name in (*outcome.bundle.files, *outcome.bundle.rules)]
    pdf = render(outcome, workspace, None, language).rendered.pdf
    write_file(out, pdf, keep=[*inputs, workspace.archive_path, workspace.settings_path])
