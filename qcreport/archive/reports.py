"""Reports. A report is what its events say; its row and its index entry repeat that for searching."""

import re
from collections.abc import Sequence
from dataclasses import fields, replace
from datetime import datetime
from typing import Any

from qcreport.archive import events, words
from qcreport.archive.database import Archive
from qcreport.records.archive import Change, Event, Standing, StoredFile, StoredReport

ISSUED = "archive.issued"
PREPARED = "archive.prepared"
APPROVED = "archive.approved"
RETURNED = "archive.returned"
SUPERSEDED = "archive.superseded"
WITHDRAWN = "archive.withdrawn"
SIGNED = "archive.signed"
"""A further signature that leaves the standing as it is."""
RESTORED = "archive.restored"

FIRST: dict[str, Standing] = {ISSUED: "current", PREPARED: "awaiting-approval"}
_CLOSING: dict[str, Standing] = {RETURNED: "returned", SUPERSEDED: "superseded", WITHDRAWN: "withdrawn"}
LIFE = {*FIRST, *_CLOSING, APPROVED, SIGNED}
FIELDS = tuple(field.name for field in fields(StoredReport))
COLUMNS = ("event", "year", "serial", *FIELDS)
NUMBER = re.compile(r"([0-9]{4})-([0-9]{1,9})")


def numbered(year: int, serial: int) -> str:
    return f"{year}-{serial:04}"


def in_full(typed: str) -> str:
    """`2026-7` stands for 2026-0007."""
    found = NUMBER.fullmatch(typed.strip())
    return numbered(int(found[1]), int(found[2])) if found else typed


def parts(number: str) -> tuple[int, int]:
    year, serial = number.split("-")
    return int(year), int(serial)


def next_number(archive: Archive, year: int) -> str:
    """Holds only inside the transaction that stores the report. Numbers lost with an archive are not given again."""
    used = [archive.value("SELECT max(serial) FROM reports WHERE year = ?", [year]) or 0]
    for event in events.of_action(archive, RESTORED):
        if (last := event.details.get("last_number")) and parts(last)[0] == year:
            used.append(parts(last)[1])
    number = numbered(year, max(used) + 1)
    if life(archive, number):
        raise archive.damaged(f"reports, {number}")
    return number


def life(archive: Archive, number: str) -> list[Event]:
    """The events that made the report what it is, oldest first."""
    return [event for event in events.of_report(archive, number) if event.action in LIFE]


def replayed(archive: Archive, history: Sequence[Event]) -> StoredReport:
    first = history[0]
    try:
        told = {name: first.details[name] for name in ("title", "method", "analyte", "matrix", "verdict", "supersedes")}
        told["simulated"] = bool(first.details.get("simulated"))
        signer = first.details.get("signer", first.actor)
        pdf = [file for event in history for file in event.files if file.role == "pdf"][-1]
        report = StoredReport(
            str(first.report), first.at, signer=signer, sha256=pdf.sha256, standing=FIRST[first.action], **told
        )
    except LookupError:
        raise archive.damaged(f"reports, {first.report}") from None
    for event in history[1:]:
        if event.action == APPROVED:
            report = replace(report, standing="current", approver=event.details.get("signer", event.actor))
        elif event.action in _CLOSING:
            successor = event.details.get("superseded_by")
            report = replace(report, standing=_CLOSING[event.action], reason=event.reason, superseded_by=successor)
    return report


def get(archive: Archive, number: str) -> StoredReport | None:
    """From its events, so that an edited row can neither revive a report nor swap its PDF."""
    history = life(archive, number)
    return replayed(archive, history) if history else None


def files_of(archive: Archive, number: str) -> list[StoredFile]:
    """Oldest first, so the last `pdf` is the present one."""
    return [file for event in life(archive, number) for file in event.files]


def count(archive: Archive) -> int:
    return int(archive.value("SELECT count(*) FROM reports"))


def changed_after(archive: Archive, sequence: int) -> list[str]:
    """The numbers of the reports that got a PDF after this event, oldest first."""
    sql = "SELECT report FROM events WHERE action IN (?, ?, ?) AND sequence > ? GROUP BY report ORDER BY min(sequence)"
    return [str(number) for (number,) in archive.execute(sql, [*FIRST, APPROVED, sequence])]


def row_of(report: StoredReport, first: Event) -> tuple[Any, ...]:
    values = (report.issued.isoformat() if name == "issued" else getattr(report, name) for name in FIELDS)
    return (first.sequence, *parts(report.number), *values)


def words_of(report: StoredReport, history: Sequence[Event]) -> list[str]:
    return [*(word for event in history for word in words.of_event(event)), *words.subject("standing", report.standing)]


def record(archive: Archive, change: Change, at: datetime | None = None) -> StoredReport:
    """Appends an event of a report's `LIFE`, and brings the report's row and index entry up to date.

    The caller has checked, in the same transaction, that the report's standing allows the step.
    """
    with archive.writing():
        history = life(archive, change.report or "")
        if change.action not in LIFE or bool(history) == (change.action in FIRST):
            raise ValueError(f"{change.action} cannot happen to report {change.report}")
        if history:
            stale = " ".join(words_of(replayed(archive, history), history))
            archive.execute(
                "INSERT INTO report_words (report_words, rowid, words) VALUES ('delete', ?, ?)",
                [history[0].sequence, stale],
            )
        history.append(events.append(archive, change, at))
        report = replayed(archive, history)
        archive.execute(
            f"INSERT INTO reports ({', '.join(COLUMNS)}) VALUES ({', '.join('?' * len(COLUMNS))}) "
            f"ON CONFLICT (event) DO UPDATE SET {', '.join(f'{name} = excluded.{name}' for name in FIELDS)}",
            row_of(report, history[0]),
        )
        entry = " ".join(words_of(report, history))
        archive.execute("INSERT INTO report_words (rowid, words) VALUES (?, ?)", [history[0].sequence, entry])
    return report
