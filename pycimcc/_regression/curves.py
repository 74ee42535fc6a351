"""The search for a finer curve along one axis."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from pycimcc._base.columns import Floats, Indices
from pycimcc._base.compiled import compiled
from pycimcc._regression.axis import NumericAxis
from pycimcc._regression.selection import PROMISING, Misfit, Proposal, bar
from pycimcc._regression.units import Units

# The highest degree of a curve. Residuals are summed in about two bins to each of its half-waves.
MAX_DEGREE = 64
BINS = 2 * MAX_DEGREE + 31
# What lies just beyond the best size of a term is too weak to be found, but not to bias the test.
# So it grows by up to this factor, at one more function for so many units.
OVERSHOOT, UNITS_PER_SPARE = 1.3, 30

_CENTRES = np.cos((np.arange(BINS) + 0.5) * np.pi / BINS)


class CurveScan:
    """The polynomials of each of the `axes`, made orthonormal on bins of equal angle."""

    def __init__(self, axes: Sequence[NumericAxis], units: Units) -> None:
        self._axes, self._spare = axes, units.n // UNITS_PER_SPARE
        self._bins = np.empty((len(axes), units.n), np.uint8)
        for bins, axis in zip(self._bins, axes, strict=True):
            np.multiply(np.arccos(axis.squashed), (BINS - 1e-9) / np.pi, out=bins, casting="unsafe")
        self._tables = _polynomials(self._bins, units.all_weights, min(units.n // 3, MAX_DEGREE))

    def propose(self, misfit: Misfit, shapes: dict[NumericAxis, int]) -> Iterator[Proposal]:
        """For each axis, the degree that Akaike's criterion prefers to its present `shapes`."""
        # Bends are the commonest departure from a line, so they pass more easily than other terms.
        strictness = misfit.strictness(len(shapes) / 3)
        present = np.array([shapes[axis] - (shapes[axis] > 2) for axis in self._axes])
        found = _best_degrees(
            misfit.sums, self._bins, self._tables, present, strictness, misfit.harmless
        )
        for axis, (degree, gain) in zip(self._axes, found.tolist(), strict=True):
            if degree:
                least = int(degree) + (degree > 2)
                count = least + min(round((OVERSHOOT - 1) * least) + 1, self._spare)
                if (term := axis.shapes(count, skip=shapes[axis])).size:
                    taken = partial(shapes.__setitem__, axis, count)
                    yield Proposal("curve", term, gain, strictness, taken)


@compiled
def _polynomials(bins: np.ndarray, weights: Floats, degree: int) -> Floats:
    """Orthonormal polynomials (d, degree + 1, BINS) by their three-term recurrence."""
    tables, t = np.zeros((len(bins), degree + 1, BINS)), _CENTRES
    for j in range(len(bins)):
        mass, table = np.zeros(BINS), tables[j]
        for i in range(len(weights)):
            mass[bins[j, i]] += weights[i]
        occupied, norm = 0, 0.0
        for b in range(BINS):
            table[0, b] = mass[b] > 0
            occupied += mass[b] > 0
        for k in range(min(degree + 1, occupied)):
            if k:
                centre = 0.0
                for b in range(BINS):
                    centre += mass[b] * t[b] * table[k - 1, b] ** 2
                for b in range(BINS):
                    table[k, b] = (t[b] - centre) * table[k - 1, b] - (k > 1) * norm * table[
                        k - 2, b
                    ]
            square = 0.0
            for b in range(BINS):
                square += mass[b] * table[k, b] ** 2
            norm = np.sqrt(square) + 1e-150
            for b in range(BINS):
                table[k, b] *= 1 / norm
    return tables


@compiled
def _best_degrees(
    sums: Floats,
    bins: np.ndarray,
    tables: Floats,
    present: Indices,
    strictness: float,
    harmless: float,
) -> Floats:
    """The best degree and its gain for each axis (d, 2), or zeros where no degree is promising."""
    found = np.zeros((len(bins), 2))
    for j in range(len(bins)):
        promising, most = False, 0.0
        for s in range(len(sums)):
            binned, gain = np.zeros(BINS), 0.0
            for i in range(sums.shape[1]):
                binned[bins[j, i]] += sums[s, i]
            for k in range(1, tables.shape[1]):
                coordinate = 0.0
                for b in range(BINS):
                    coordinate += tables[j, k, b] * binned[b]
                gain += coordinate * coordinate
                freedom = 1.0 * (k - present[j])
                if freedom > 0:
                    promising |= (
                        gain
                        > PROMISING * bar(freedom, strictness, harmless) + (1 - PROMISING) * freedom
                    )
                    if gain - 2 * freedom > most:
                        found[j, 0], found[j, 1], most = k, gain, gain - 2 * freedom
        found[j, 0] *= promising
    return found
