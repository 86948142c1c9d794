"""Pure functions on numbers. No files and no words."""
