"""The release number, printed in every report."""

__version__ = "0.1.0"
