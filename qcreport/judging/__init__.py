"""Findings and rule files in, checks out."""
