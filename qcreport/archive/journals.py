"""A method's control journal, as a ledger of additions, corrections and answers to signals."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from qcreport.archive import files, ledgers
from qcreport.archive.database import Archive
from qcreport.records.archive import Change, Event, File
from qcreport.records.journal import Action, Correction, Entry, Reading
from qcreport.records.register import Method

_ROLE = "entries"
_MOST_IN_EVENT = 10
"""More entries go into a file of the event, so that the trail stays quick to search and to show."""


@dataclass(slots=True)
class Journal:
    entries: list[Entry] = field(default_factory=list)
    """In order of their numbers."""
    actions: list[Action] = field(default_factory=list)


def _stored(number: int, reading: Reading) -> dict[str, Any]:
    told = {name: value for name, value in zip(Reading._fields, reading, strict=True) if value}
    return {"number": number, **told, "day": reading.day.isoformat()}


def _apply(journal: Journal, event: Event, stored: dict[str, Any]) -> None:
    number = stored.pop("number")
    stored["day"], stored["values"] = date.fromisoformat(stored["day"]), tuple(stored["values"])
    reading = Reading(**stored)
    if number > len(journal.entries):
        journal.entries.append(Entry(number, reading, event.actor, event.at))
        return
    entry = journal.entries[number - 1]
    correction = Correction(entry.reading, reading, event.actor, event.at, event.reason or "")
    entry.reading, entry.corrections = reading, (*entry.corrections, correction)


def read(archive: Archive, method: Method) -> Journal:
    journal = Journal()
    for event in ledgers.read(archive, f"journal {method.id}"):
        details, technical = event.details, event.details["technical"]
        if "answers" in technical:
            answer = Action(tuple(technical["answers"]), details["cause"], details["action"], event.actor, event.at)
            journal.actions.append(answer)
        kept = [json.loads(files.get(archive, file.sha256, file.name)) for file in event.files if file.role == _ROLE]
        for stored in kept[0] if kept else technical.get(_ROLE, ()):
            _apply(journal, event, stored)
    return journal


def write(archive: Archive, method: Method, change: Change, readings: Mapping[int, Reading]) -> None:
    """A reading under the next number is a new entry; under an existing one, its correction."""
    stored = [_stored(number, reading) for number, reading in readings.items()]
    if len(stored) <= _MOST_IN_EVENT:
        change = replace(change, details={**change.details, "technical": {_ROLE: stored}})
    else:
        data = json.dumps(stored, ensure_ascii=False, separators=(",", ":")).encode("utf-8", "replace")
        change = replace(change, files=[*change.files, File(_ROLE, "entries.json", data)])
    ledgers.append(archive, f"journal {method.id}", change)


def answer(archive: Archive, method: Method, change: Change, entries: Sequence[int]) -> None:
    """The change's details have the `cause` and the `action`."""
    details = {**change.details, "technical": {"answers": list(entries)}}
    ledgers.append(archive, f"journal {method.id}", replace(change, details=details))
