"""Staircases and corners: steps that the scans cannot tell apart, placed by exact least squares.

The searches take the `residual` (n,) of a regression and its orthonormal `basis` (k, n).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pycimcc._base.columns import Floats, Indices
from pycimcc._regression.axis import NumericAxis
from pycimcc._regression.terms import Proposal

# A staircase has at most this many steps, and this many rows for each.
MAX_STEPS, ROWS_PER_STEP = 12, 10
# The best of m places gains about 2 log m from noise alone. A step costs this many log m, and a
# staircase pays the entry as well, so that one weak step does not pass but several do.
STEP_PRICE, ENTRY = 1.5, 6.0
# A corner is the best of about n^2 places, and costs this many log n.
CORNER_PRICE = 3.5
# A step with a smaller squared norm outside the basis, in rows, is in it already.
INSIDE = 0.05
# Gains within this share of each other are tied, so that rounding never picks the place.
TIED = 1e-6
# Residuals count as fewer rows above this kurtosis, and a handful of rows counts as none.
USUAL_KURTOSIS, HANDFUL = 5.0, 15


class Steps(NamedTuple):
    """Indicators `term` (k, n), whose `worth` is their chi-square gain less their price."""

    worth: float
    term: Floats


def best_staircase(residual: Floats, basis: Floats, axes: Sequence[NumericAxis]) -> Steps:
    """Steps along any of `axes`, added one by one while they might still pay."""
    n = len(residual)
    order, allowed = np.array([a.order for a in axes]), np.array([_splits(a) for a in axes])
    norms = np.array([_step_norms(basis, rows)[0][1:] for rows in order])
    price, rank, left = STEP_PRICE * np.log(n * len(axes)), len(basis), residual
    best, steps = Steps(-np.inf, basis[:0]), []
    for k in range(1, min(MAX_STEPS, n // ROWS_PER_STEP) + 1):
        gains = left[order].cumsum(1) ** 2 / np.maximum(norms, INSIDE) * allowed
        j, at = divmod(_best(gains), n)
        steps.append(_above(axes[j], at))
        own = steps[-1] - basis @ steps[-1] @ basis
        if own @ own < INSIDE:
            break
        own /= np.sqrt(own @ own)
        basis, left = np.concatenate([basis, own[None]]), left - own @ left * own
        norms -= own[order].cumsum(1) ** 2
        worth = _chi_square(residual, left @ left, rank + k / 2) - price * k - ENTRY
        if worth > best.worth:
            best = Steps(worth, np.array(steps))
        if worth < max(best.worth, -ENTRY) - price:
            break
    return best


def interacting_pair(
    target: Floats, axes: Sequence[NumericAxis], found: Sequence[Proposal]
) -> tuple[NumericAxis, NumericAxis]:
    """The two `axes` of the best proposal on two of them, or else of the strongest product."""
    for proposal in sorted(found, key=lambda p: -p.worth):
        if len(own := [axis for axis in axes if axis in proposal.axes]) == 2:
            return own[0], own[1]
    lines = np.array([axis.waves[1, axis.cells] for axis in axes])
    i, j = np.triu_indices(len(axes), 1)
    best = np.abs((lines * (target - target.mean())) @ lines.T)[i, j].argmax()
    return axes[i[best]], axes[j[best]]


def best_corner(residual: Floats, basis: Floats, first: NumericAxis, second: NumericAxis) -> Steps:
    """A step along each axis and their product. From the medians, each is moved in turn."""
    starts = [
        (*_cut(residual, basis, a, _above(b, (len(residual) - 1) // 2)), a, b)
        for a, b in ((first, second), (second, first))
    ]
    _, step, first, second = starts[_best(np.array([start[0] for start in starts]))]
    _, other = _cut(residual, basis, second, step)
    gain, step = _cut(residual, basis, first, other)
    worth = _chi_square(residual, residual @ residual - gain, len(basis))
    return Steps(worth - CORNER_PRICE * np.log(len(step)), np.array([step, other, step * other]))


def _cut(residual: Floats, basis: Floats, axis: NumericAxis, other: Floats) -> tuple[float, Floats]:
    """The step along `axis` that makes the best quadrant with the step `other`, and its gain."""
    gains, inside = np.zeros(len(other)), other[axis.order] > 0
    for side in (inside, ~inside):
        rows = axis.order[side]
        below, above = _step_norms(basis, rows)
        sums = np.concatenate([[0.0], residual[rows].cumsum()])
        best = np.maximum(
            sums**2 / np.maximum(below, INSIDE), (sums[-1] - sums) ** 2 / np.maximum(above, INSIDE)
        )
        gains = np.maximum(gains, best[side.cumsum()])
    gains *= _splits(axis)
    return float(gains.max()), _above(axis, _best(gains))


def _step_norms(basis: Floats, rows: Indices) -> tuple[Floats, Floats]:
    """What `basis` leaves of the indicator of the first j of m `rows`, and of that of the rest.

    Both are squared norms, (m + 1,).
    """
    sums, counts = np.zeros((len(basis), len(rows) + 1)), np.arange(len(rows) + 1.0)
    basis.take(rows, 1).cumsum(1, out=sums[:, 1:])
    squares = np.einsum("km,km->m", sums, sums)
    return counts - squares, counts[::-1] - (squares[-1] - 2 * sums[:, -1] @ sums + squares)


def _chi_square(residual: Floats, remaining: Floats, rank: float) -> float:
    """The likelihood ratio for cutting the sum of squares of `residual` to `remaining`.

    Without the allowance for heavy tails, it would pay to fence in each of a few rare events.
    """
    n, squares = len(residual), residual**2
    total = squares.sum() + 1e-100
    rows = min(n, USUAL_KURTOSIS * total**2 / (squares @ squares + 1e-200) - HANDFUL)
    return float(rows * (1 - rank / n) * np.log(total / max(remaining, 1e-12 * total)))


def _best(gains: Floats) -> int:
    """The flat position of the largest gain, or the middle one of those tied with it."""
    tied = np.flatnonzero(gains >= (1 - TIED) * gains.max())
    return int(tied[len(tied) // 2])


def _splits(axis: NumericAxis) -> np.ndarray:
    """Whether a step can follow each sorted row, (n,): not among ties, nor after the last."""
    return np.diff(axis.ordered, append=-np.inf) > 0


def _above(axis: NumericAxis, at: int) -> Floats:
    return (axis.values > axis.ordered[at]).astype(float)
