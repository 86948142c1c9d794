"""Events, their files, the reports that they add up to, and the two search indexes."""

from qcreport.archive.migrations import append_only

STATEMENTS = [
    """CREATE TABLE events (
        sequence INTEGER PRIMARY KEY,
        at TEXT NOT NULL,
        actor TEXT NOT NULL,
        action TEXT NOT NULL,
        reason TEXT,
        report TEXT,
        body TEXT NOT NULL,
        previous TEXT NOT NULL,
        hash TEXT NOT NULL
    )""",
    "CREATE INDEX events_by_day ON events (substr(at, 1, 10))",
    "CREATE INDEX events_by_action ON events (action)",
    "CREATE INDEX events_by_report ON events (report) WHERE report IS NOT NULL",
    *append_only("events"),
    "CREATE TABLE files (id INTEGER PRIMARY KEY, sha256 TEXT NOT NULL UNIQUE, data BLOB NOT NULL)",
    *append_only("files"),
    """CREATE TABLE reports (
        event INTEGER PRIMARY KEY REFERENCES events,
        year INTEGER NOT NULL,
        serial INTEGER NOT NULL,
        number TEXT NOT NULL UNIQUE,
        issued TEXT NOT NULL,
        title TEXT NOT NULL,
        method TEXT,
        analyte TEXT,
        matrix TEXT,
        verdict TEXT NOT NULL,
        signer TEXT NOT NULL,
        sha256 TEXT NOT NULL REFERENCES files (sha256),
        standing TEXT NOT NULL,
        approver TEXT,
        supersedes TEXT,
        superseded_by TEXT,
        reason TEXT,
        simulated INTEGER NOT NULL,
        UNIQUE (year, serial)
    )""",
    "CREATE TRIGGER reports_no_delete BEFORE DELETE ON reports BEGIN SELECT RAISE(ABORT, 'reports are kept'); END",
    # `words` splits and folds the text, so the tokenizer has only to part it at spaces.
    "CREATE VIRTUAL TABLE event_words USING fts5 (words, content='', columnsize=0, tokenize='ascii')",
    "CREATE VIRTUAL TABLE report_words USING fts5 (words, content='', columnsize=0, tokenize='ascii')",
]
