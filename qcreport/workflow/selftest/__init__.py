"""Validation of the program on the user's own computer."""
