"""A confidence band for the largest canonical correlation, and a correction of its bias.

For a x b directions, the degrees of freedom of the limits fall from the mean of the largest
eigenvalue, at independence, to a + b - 1 under strong dependence.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from pycimcc._base.columns import Floats, Indices
from pycimcc._local import size
from pycimcc._local.analysis import LocalFit
from pycimcc._local.size import FISHER_ROWS, LARGEST_RHO
from pycimcc._local.wishart import MAX_ORDER, largest_eigenvalue
from pycimcc._results.interval import lower_limit, upper_limit, widening

# A variance from groups needs this many degrees of freedom.
FEWEST_FREEDOM = 2
# A signed correlation is given from this many effective rows on.
SIGNED_ROWS = 8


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
    """Pointwise limits. A window with too few rows, or in which nothing varies, gets [0, 1].

    The upper limit allows for all functions, whichever of them the window took.
    """
    usable = _has_variance(fit) & (fit.n_eff > size.rows_needed(fit.ranks.sum(axis=1)))
    corrected, lower, upper = np.zeros(len(usable)), np.zeros(len(usable)), np.ones(len(usable))
    own, alpha = LocalFit(*(field[usable] for field in fit)), 1 - level
    rho, full = np.minimum([own.chosen, own.rho[:, 0]], LARGEST_RHO)
    fisher, error = np.arctanh(rho), fisher_error(rho, own.variance, own.n_eff)
    df, full_df = (ranks.sum(axis=1) - 1.0 for ranks in (own.chosen_ranks, own.ranks))
    null_df = null_means(own.chosen_ranks)
    corrected[usable] = size.corrected(fisher, error, df, null_df)
    error *= widening(own.freedom, alpha)
    lower[usable] = lower_limit(fisher, error, null_df, alpha)
    upper[usable] = np.maximum(
        upper_limit(fisher, error, df, alpha), upper_limit(np.arctanh(full), error, full_df, alpha)
    )
    return Band(corrected, np.minimum(lower, corrected), np.maximum(upper, corrected))


def signed_band(fit: LocalFit, level: float) -> Floats:
    """The correlation of the first functions and its limits, (3, K), or NaN in a thin window."""
    usable = _has_variance(fit) & (fit.n_eff >= SIGNED_ROWS)
    rho, variance = fit.signed[usable].T
    rho, alpha = rho.clip(-LARGEST_RHO, LARGEST_RHO), 1 - level
    error = fisher_error(rho, variance, fit.n_eff[usable]) * widening(fit.freedom[usable], alpha)
    band = np.full((3, len(usable)), np.nan)
    band[:, usable] = np.tanh(
        np.arctanh(rho) + np.outer([0, 1, -1], special.ndtri(alpha / 2) * error)
    )
    return band


def fisher_error(rho: Floats, variance: Floats, n_eff: Floats) -> Floats:
    """The standard error of atanh(rho): the sandwich, but no less than for normal data."""
    return np.sqrt(np.maximum(variance / (1 - rho**2) ** 2, 1 / (n_eff - FISHER_ROWS)))


def root_mean_square(fit: LocalFit) -> float:
    """The root of the density-weighted mean of rho^2, less its mean under independence."""
    excess = fit.n_eff @ fit.rho[:, 0] ** 2 - (bias := null_means(fit.ranks).sum())
    room = fit.n_eff.sum() - bias
    return float(np.sqrt(np.clip(excess / room, 0, 1))) if room > 0 else 0.0


def _has_variance(fit: LocalFit) -> NDArray[np.bool_]:
    return np.asarray(fit.chosen_ranks.all(axis=1) & (fit.freedom >= FEWEST_FREEDOM))
