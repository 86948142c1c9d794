"""Accounts, API tokens and drafts. These rows change; the events about them do not."""

STATEMENTS = [
    """CREATE TABLE accounts (
        login TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        role TEXT NOT NULL,
        key TEXT,
        active INTEGER NOT NULL,
        epoch INTEGER NOT NULL,
        password TEXT NOT NULL
    )""",
    """CREATE TABLE tokens (
        name TEXT PRIMARY KEY,
        role TEXT NOT NULL,
        created TEXT NOT NULL,
        active INTEGER NOT NULL,
        sha256 TEXT NOT NULL UNIQUE
    )""",
    # AUTOINCREMENT, so that an old tab never reaches a new draft by a deleted one's address.
    """CREATE TABLE drafts (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        title TEXT NOT NULL,
        author TEXT NOT NULL,
        changed TEXT NOT NULL,
        revision INTEGER NOT NULL,
        study TEXT NOT NULL,
        supersedes TEXT
    )""",
    """CREATE TABLE draft_files (
        draft INTEGER NOT NULL REFERENCES drafts ON DELETE CASCADE,
        original INTEGER NOT NULL,
        name TEXT NOT NULL,
        data BLOB NOT NULL,
        PRIMARY KEY (draft, original, name)
    )""",
]
