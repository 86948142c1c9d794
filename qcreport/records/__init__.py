"""The data that every other layer passes along. Imports nothing else of ours."""
