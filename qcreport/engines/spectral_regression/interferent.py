"""Cleans the spectra of the interferent, and says when that cannot be trusted."""

from dataclasses import dataclass

import numpy as np

from qcreport.engines._spectral import position, some
from qcreport.engines.spectral_regression.options import RegressionOptions
from qcreport.engines.spectral_regression.samples import Samples
from qcreport.errors import Refusal
from qcreport.records.kind import Inputs
from qcreport.records.text import Digits, Remark, Text
from qcreport.stats import cleaning
from qcreport.stats.arrays import Flags, Floats

_FEWEST_CHANNELS = 5
_POINTS_IN_A_PEAK = 3


@dataclass(frozen=True, slots=True)
class Interferent:
    x: Floats
    shape: Floats
    """On the samples' channels; zero where its own spectrum has no data."""
    inside: Flags
    """The channels of the window."""
    width: float | None
    shifts: list[float | None]
    """For each sample, the largest among its spectra."""

    def amounts(self, spectra: Floats) -> Floats:
        return cleaning.amounts(self.x[self.inside], spectra[:, self.inside], self.shape[self.inside])

    def cleaned(self, spectra: Floats) -> Floats:
        return spectra - np.outer(self.amounts(spectra), self.shape)


def _window(x: Floats, own_x: Floats, inputs: Inputs[RegressionOptions]) -> Flags:
    low, high = sorted(inputs.options.window or ())
    place = inputs.place("window")
    for grid, cause in ((x, "window_outside"), (own_x, "window_outside_interferent")):
        lower, upper = position(grid[0]), position(grid[-1])
        if low < lower or high > upper:
            ends = {"low": low, "high": high, "lower": lower, "upper": upper}
            raise Refusal(Text(f"spectral-regression.refusal.{cause}", **ends), place)
    inside = np.array([low <= position(channel) <= high for channel in x])
    if (count := int(inside.sum())) < _FEWEST_CHANNELS:
        raise Refusal(Text("spectral-regression.refusal.narrow_window", count=count, needed=_FEWEST_CHANNELS), place)
    return inside


def read_interferent(samples: Samples, inputs: Inputs[RegressionOptions], warnings: list[Remark]) -> Interferent:
    spectrum, x, place = inputs.spectra["interferent"], samples.x, inputs.place("interferent")
    own_x, first = np.unique(np.array(spectrum.x, dtype=float), return_index=True)
    own_y = np.array(spectrum.y, dtype=float)[first]
    inside = _window(x, own_x, inputs)
    slack = 1e-9 * (x[-1] - x[0])
    covered = (x >= own_x[0] - slack) & (x <= own_x[-1] + slack)
    # Interpolation would bridge a saturated band, and leave most of it in the samples.
    lost = np.array(spectrum.gaps, dtype=float)
    bridged = np.isin(np.searchsorted(own_x, lost), np.searchsorted(own_x, x[covered & ~np.isin(x, own_x)]))
    if bridged.any():
        named = some([position(gap) for gap in lost[bridged]])
        raise Refusal(Text("spectral-regression.refusal.gaps", points=named), place)
    shape = np.where(covered, np.interp(x, own_x, own_y), 0)
    if np.ptp(shape[inside]) <= 1e-9 * np.abs(shape).max():
        raise Refusal(Text("spectral-regression.refusal.flat_interferent"), inputs.place("window"))
    if not covered.all():
        ends = {"lower": position(own_x[0]), "upper": position(own_x[-1])}
        warnings.append(Remark(Text("spectral-regression.warning.uncovered", **ends), place))

    near = (own_x >= x[inside][0] - slack) & (own_x <= x[inside][-1] + slack)
    width = cleaning.peak_width(own_x[near], own_y[near]) if near.sum() > 2 else None
    if width is None:
        warnings.append(Remark(Text("spectral-regression.warning.no_peak"), inputs.place("window")))
        return Interferent(x, shape, inside, None, [None] * len(samples.names))
    if not np.isin(x[inside].round(9), own_x.round(9)).all() and np.diff(own_x[near]).max() * _POINTS_IN_A_PEAK > width:
        warnings.append(Remark(Text("spectral-regression.warning.coarse", width=Digits(width, 2)), place))
    each = cleaning.shifts(x[inside], samples.spectra[:, inside], own_x, own_y, width)
    shifts: list[float | None] = [None] * len(samples.names)
    for number, shift in zip(samples.numbers, each, strict=True):
        worst = shifts[number]
        if shift is not None and (worst is None or (abs(shift), shift) > (abs(worst), worst)):
            shifts[number] = shift
    warnings.extend(Remark(text, place) for text in _doubts(samples.names, shifts, width))
    return Interferent(x, shape, inside, width, shifts)


def _doubts(names: list[str], shifts: list[float | None], width: float) -> list[Text]:
    doubts = []
    if unseen := [name for name, shift in zip(names, shifts, strict=True) if shift is None]:
        doubts.append(Text("spectral-regression.warning.unrecognised", samples=some(unseen)))
    sizes = {name: abs(shift) for name, shift in zip(names, shifts, strict=True) if shift is not None}
    for key, low, high in (("unreliable", width / 4, np.inf), ("shift", width / 8, width / 4)):
        if shifted := [name for name, size in sizes.items() if low < size <= high]:
            largest = Digits(max(sizes[name] for name in shifted), 3)
            about = {"samples": some(shifted), "shift": largest, "limit": Digits(low, 3)}
            doubts.append(Text(f"spectral-regression.warning.{key}", **about))
    return doubts
