"""A confidence band for the largest canonical correlation, and a correction of its bias.

On Fisher's scale, and in units of its standard error, the square of the estimate is close to a
noncentral chi-square. For a x b directions its degrees of freedom fall from the mean of the
largest eigenvalue, at independence, to a + b - 1 under strong dependence.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import special

from pycimcc._base.columns import Floats, Indices
from pycimcc._local.analysis import LocalFit
from pycimcc._local.wishart import MAX_ORDER, largest_eigenvalue

# Keeps Fisher's transform finite.
LARGEST_RHO = 1 - 1e-12
# Beyond this square, the root of a noncentral chi-square is normal to four digits.
NORMAL_REGIME = 1e4
# A weighted correlation needs this many effective rows to have a variance at all.
FISHER_ROWS = 3
# Each direction past the first of X and of Y needs this many more rows. With fewer, the fit is
# nearly perfect by chance: for 4 x 4 directions in 13 rows, a third of the bands would miss 0.
ROWS_PER_DIRECTION = 4


class Band(NamedTuple):
    """The `corrected` estimate and the limits, (K,) each."""

    corrected: Floats
    lower: Floats
    upper: Floats


def null_means(ranks: Indices) -> Floats:
    """The mean (K,) of the largest eigenvalue in each window, for `ranks` (K, 2)."""

    def mean(a: int, b: int) -> float:
        if a > MAX_ORDER:
            return float((a**0.5 + b**0.5) ** 2)  # The edge of the spectrum, at most 6% above.
        return largest_eigenvalue(a, b).mean if a > 1 else a * b

    return np.array([mean(*pair) for pair in np.sort(ranks, axis=1).tolist()], dtype=float)


def confidence_band(fit: LocalFit, level: float) -> Band:
    """Pointwise limits. A window with too few rows, or in which nothing varies, gets [0, 1]."""
    rho = np.minimum(fit.rho[:, 0], LARGEST_RHO)
    needed = FISHER_ROWS + np.maximum(ROWS_PER_DIRECTION * (fit.ranks.sum(axis=1) - 2), 1)
    usable = (fit.n_eff > needed) & fit.ranks.all(axis=1)
    corrected, lower, upper = np.zeros_like(rho), np.zeros_like(rho), np.ones_like(rho)
    rho, ranks, tail = rho[usable], fit.ranks[usable], (1 - level) / 2
    error = fisher_error(rho, fit.variance[usable], fit.n_eff[usable])
    square, null_df = (np.arctanh(rho) / error) ** 2, null_means(ranks)
    corrected[usable] = np.tanh(error * np.sqrt(np.maximum(square - null_df, 0)))
    lower[usable] = np.tanh(error * _shift(square, null_df, 1 - tail))
    shift = np.maximum(
        _shift(square, ranks.sum(axis=1, dtype=np.float64) - 1, tail), -special.ndtri(tail)
    )
    upper[usable] = np.tanh(error * shift)
    return Band(corrected, np.minimum(lower, corrected), np.maximum(upper, corrected))


def fisher_error(rho: Floats, variance: Floats, n_eff: Floats) -> Floats:
    """The standard error of atanh(rho): the sandwich, but no less than for normal data."""
    return np.sqrt(np.maximum(variance / (1 - rho**2) ** 2, 1 / (n_eff - FISHER_ROWS)))


def root_mean_square(fit: LocalFit) -> float:
    """The root of the density-weighted mean of rho^2, less its mean under independence."""
    excess = fit.n_eff @ fit.rho[:, 0] ** 2 - (bias := null_means(fit.ranks).sum())
    room = fit.n_eff.sum() - bias
    return float(np.sqrt(np.clip(excess / room, 0, 1))) if room > 0 else 0.0


def _shift(square: Floats, df: Floats, below: float) -> Floats:
    """The root of the noncentrality that puts probability `below` under `square`, or 0."""
    shift = np.maximum(np.sqrt(np.maximum(square - df + 1, 0)) - special.ndtri(below), 0)
    central = special.chdtr(df, square) <= below
    exact = ~central & (square < NORMAL_REGIME)
    shift[exact] = np.sqrt(special.chndtrinc(square[exact], df[exact], below))
    return np.where(central, 0.0, shift)
