"""What `audit verify` checks. Each public module has `check(archive, progress)`, which yields faults and writes
nothing, and `MIGRATION`, the one that makes its tables: an archive is verified as it is, without being migrated.
"""
