"""The SQLite archive, and the only SQL. The chain of events is the record; all else can be checked against it."""
