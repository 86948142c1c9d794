"""The index by which a method's entry in the register, and its control journal, find their events."""

STATEMENTS = [
    """CREATE INDEX events_by_ledger
        ON events (CASE WHEN json_valid(body) THEN json_extract(body, '$.details.technical.ledger') END)
        WHERE substr(action, 1, 8) IN ('methods.', 'journal.')""",
]
