"""A study that is still being worked on. Unlike a report, it may be changed and deleted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime


@dataclass(frozen=True, slots=True)
class Draft:
    id: int
    title: str
    author: str
    changed: datetime
    revision: int
    """Rises with every change."""
    study: str
    """Which of the files is the study."""
    supersedes: str | None = None
    """The number of the report that it is to replace."""
    files: Mapping[str, bytes] = field(default_factory=dict)
    """Empty in a list of drafts."""
    originals: Mapping[str, bytes] = field(default_factory=dict)
    """The files as they were uploaded."""
