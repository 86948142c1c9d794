"""A table of norms, as it is pasted from a standard, read into the rows of a rule file."""

from qcreport.intake.norm_tables.reading import Given, NormTable, read_norms, usual_criteria

__all__ = ["Given", "NormTable", "read_norms", "usual_criteria"]
