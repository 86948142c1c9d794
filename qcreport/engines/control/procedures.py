"""The control procedures: each one's deviation, and the terms of its limit."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypeAlias

Procedure: TypeAlias = Literal[
    "repeatability",
    "control-sample",
    "spike",
    "dilution",
    "spike-dilution",
    "test-portion",
    "second-method",
    "calibration-stability",
]
COLUMNS: dict[Procedure, tuple[str, ...]] = {
    "repeatability": ("value",),
    "control-sample": ("reference", "found"),
    "spike": ("original", "spiked", "added"),
    "dilution": ("original", "diluted", "dilution"),
    "spike-dilution": ("original", "diluted", "dilution", "spiked", "added"),
    "test-portion": ("original", "second"),
    "second-method": ("original", "second"),
    "calibration-stability": ("reference", "found"),
}
SET = ("reference", "added", "dilution")
"""Set by the analyst, as against measured: a sample has one of each."""
ONE = Decimal(1)


@dataclass(frozen=True, slots=True)
class Balance:
    """A deviation whose limit is √Σ(weight · Δ(content))²."""

    deviation: Decimal
    terms: tuple[tuple[Decimal, Decimal], ...]
    """Each a weight and a content."""


def balance(procedure: Procedure, x: Mapping[str, Decimal]) -> Balance:
    """`x` holds the sample's mean of each of the procedure's columns."""
    if "reference" in x:
        return Balance(x["found"] - x["reference"], ((ONE, x["reference"]),))
    original = (ONE, x["original"])
    if procedure == "spike":
        return Balance(x["spiked"] - x["original"] - x["added"], ((ONE, x["spiked"]), original))
    if procedure == "dilution":
        return Balance(x["dilution"] * x["diluted"] - x["original"], ((x["dilution"], x["diluted"]), original))
    if procedure == "spike-dilution":
        rest = x["dilution"] - 1
        deviation = x["spiked"] + rest * x["diluted"] - x["original"] - x["added"]
        return Balance(deviation, ((ONE, x["spiked"]), (rest, x["diluted"]), original))
    return Balance(x["second"] - x["original"], ((ONE, x["second"]), original))
