"""The files of a new study: `plan` says what they hold, `as_workbook` and `as_toml` write it."""
