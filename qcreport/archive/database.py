"""A connection to the archive, its transactions, and SQLite's errors as refusals."""

import sqlite3
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qcreport.archive.location import on_network_share
from qcreport.errors import Refusal
from qcreport.records.text import Place, Text

PATIENCE_SECONDS = 300.0
"""A writer may wait behind several others, each of which prints and signs a report while it holds the next number."""
_BUSY_SECONDS = 5.0
_ENVIRONMENT = {
    sqlite3.SQLITE_BUSY: "busy",
    sqlite3.SQLITE_LOCKED: "busy",
    sqlite3.SQLITE_PROTOCOL: "busy",
    sqlite3.SQLITE_FULL: "full",
    sqlite3.SQLITE_IOERR: "inaccessible",
    sqlite3.SQLITE_CANTOPEN: "inaccessible",
    sqlite3.SQLITE_PERM: "inaccessible",
    sqlite3.SQLITE_READONLY: "inaccessible",
    sqlite3.SQLITE_TOOBIG: "too_large",
}


class Damaged(Refusal):
    """The archive does not hold what was put into it."""


def primary_code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


def refusal_for(error: sqlite3.Error, path: Path) -> Refusal:
    if cause := _ENVIRONMENT.get(primary_code(error)):
        return Refusal(Text(f"archive.{cause}", cause=str(error)), Place(str(path)))
    return Damaged(Text("archive.damaged", cause=str(error)), Place(str(path)))


@dataclass(frozen=True, slots=True)
class Archive:
    """An open archive, for one thread.

    Statements go straight to `sqlite3`: importing sqlite-utils loads pandas, which would take most of a search's time.
    """

    path: Path
    connection: sqlite3.Connection

    def execute(self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] = ()) -> sqlite3.Cursor:
        return self.connection.execute(sql, parameters)

    def value(self, sql: str, parameters: Sequence[Any] = ()) -> Any:
        """The first column of the first row, or None."""
        row = self.execute(sql, parameters).fetchone()
        return row[0] if row else None

    def damaged(self, cause: str) -> Damaged:
        return Damaged(Text("archive.damaged", cause=cause), Place(str(self.path)))

    @contextmanager
    def reading(self) -> Iterator[None]:
        """One state of the archive for the whole block, whatever others write meanwhile."""
        if self.connection.in_transaction:
            yield
            return
        self.execute("BEGIN")
        try:
            yield
        finally:
            self.connection.rollback()

    @contextmanager
    def writing(self) -> Iterator[None]:
        """All of the block is stored, or none of it. A block inside another is part of that one."""
        if self.connection.in_transaction:
            yield
            return
        self._lock()
        try:
            yield
            self.execute("COMMIT")
        finally:
            self.connection.rollback()

    def _lock(self) -> None:
        # The write-ahead log lets readers and a writer work at once, but only through one computer's memory.
        mode = "delete" if on_network_share(self.path) else "wal"
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:  # Short waits, because Ctrl+C cannot interrupt SQLite's own.
            try:
                if self.value("PRAGMA journal_mode") != mode:
                    self.value(f"PRAGMA journal_mode = {mode}")
                self.execute("BEGIN IMMEDIATE")
                return
            except sqlite3.OperationalError as error:
                if primary_code(error) != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                    raise
                time.sleep(0.01)

    def copy_to(self, path: Path) -> None:
        """A consistent copy in one self-contained file, while others go on writing."""
        with connected(path, create=True) as copy:
            self.connection.backup(copy.connection)
            copy.value("PRAGMA journal_mode = delete")


@contextmanager
def connected(path: Path, *, create: bool = False) -> Iterator[Archive]:
    """The file as it is, whichever release made it. SQLite's errors in the block become refusals."""
    if not create and not path.is_file():
        raise Damaged(Text("archive.missing"), Place(str(path)))
    try:
        with closing(sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None)) as connection:
            for setting in ("foreign_keys = ON", "synchronous = FULL", "recursive_triggers = ON"):
                connection.execute(f"PRAGMA {setting}")
            yield Archive(path, connection)
    except sqlite3.Error as error:
        raise refusal_for(error, path) from error
