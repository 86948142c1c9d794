"""What an instrument file holds."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Spectrum:
    """Points in the file's order."""

    x: tuple[float, ...]
    y: tuple[float, ...]
    x_unit: str = ""
    y_unit: str = ""
    title: str = ""
