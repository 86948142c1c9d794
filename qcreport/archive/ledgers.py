"""Ledgers: numbered runs of events in the trail. The register of methods and each control journal are one.

They have no tables of their own. What they hold is read from the events and their files each time, so it cannot differ
from what `audit verify` proves, and an altered or missing step is refused on reading.
"""

from dataclasses import replace

from qcreport.archive import events
from qcreport.archive.database import Archive
from qcreport.records.archive import Change, Event

_OF_LEDGER = (
    "substr(action, 1, 8) IN ('methods.', 'journal.') "
    "AND CASE WHEN json_valid(body) THEN json_extract(body, '$.details.technical.ledger') END = ?"
)


def read(archive: Archive, ledger: str) -> list[Event]:
    """Oldest first."""
    rows = archive.execute(f"SELECT {events.COLUMNS} FROM events WHERE {_OF_LEDGER} ORDER BY sequence", [ledger])
    found = [events.decoded(archive, events.Row(*row)) for row in rows]
    for step, event in enumerate(found, 1):
        if event.details["technical"].get("step") != step:
            raise archive.damaged(f"events, {event.sequence}")
    return found


def append(archive: Archive, ledger: str, change: Change) -> Event:
    """The action begins with `methods.` or `journal.`."""
    with archive.writing():
        step = archive.value(f"SELECT count(*) FROM events WHERE {_OF_LEDGER}", [ledger]) + 1
        technical = {**change.details.get("technical", {}), "ledger": ledger, "step": step}
        return events.append(archive, replace(change, details={**change.details, "technical": technical}))
