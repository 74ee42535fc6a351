"""Reasons to distrust a local canonical analysis, or the published null law."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from pycimcc._band import null_means
from pycimcc._local_fit import LocalFit
from pycimcc._windows import Windows

# The paper finds its limit law poor at 1,000 rows and good at 5,000.
SMALL_SAMPLE = 2_000
# Cochran's rule for a chi-square: five expected rows per cell, in all but a fifth of the cases.
ROWS_PER_CELL, THIN_SHARE = 5, 0.2
# Moving the statistic by this many null standard deviations turns a 5% test into about 8%.
TOLERATED_SHIFT = 0.25
# Windows closer than this share of the default spacing have a correlation above 0.2.
CLOSEST_SPACING = 0.83
# A sum of fewer largest eigenvalues is too skewed for the normal law.
NORMAL_WINDOWS = 30


def window_doubts(fit: LocalFit, *, adjusted: bool = False) -> Iterator[str]:
    """Doubts about the estimates themselves, whatever the null law."""
    sizes = np.maximum(fit.ranks, 1) + 1
    # The adjusted scores are smooth, so they have no cells to fill.
    needed = ROWS_PER_CELL * (sizes.sum(axis=1) if adjusted else sizes.prod(axis=1))
    thin = fit.n_eff < needed
    if thin.mean() > THIN_SHARE:
        yield (
            f"Thin windows: {thin.sum():,} of {len(thin):,} hold too few effective rows, down to "
            f"{fit.n_eff.min():.1f} where about {needed.max():,} are needed. Use a larger "
            "bandwidth, a smaller basis or fewer Z columns."
        )
    if fit.mass @ fit.drift**2 > TOLERATED_SHIFT * _null_spread(fit):
        remedy = "mcc_test and maximal_correlation(adjust=True) remove that drift."
        if adjusted:
            remedy = (
                "The adjustment leaves this where both hardly vary given Z: ignore such points."
            )
        yield (
            "X and Y drift together with Z inside the windows, which alone gives a correlation "
            f"of up to {np.abs(fit.drift).max():.2f} and looks like dependence. {remedy}"
        )


def limit_law_doubts(fit: LocalFit, windows: Windows, null: str) -> Iterator[str]:
    """Doubts about the law of Theorem 3.2 and its normal approximation."""
    remedy = 'Use null="bootstrap" or mcc_test.'
    if null == "normal" and len(windows) < NORMAL_WINDOWS:
        yield (
            f"The normal law needs about {NORMAL_WINDOWS} windows and there are {len(windows)}, "
            'so small p-values are too small. Use null="exact".'
        )
    if not windows.space.d:
        return
    if windows.space.n < SMALL_SAMPLE:
        yield (
            f"Small sample: the limit law was validated for thousands of rows, and there are "
            f"{windows.space.n:,}. {remedy}"
        )
    if _closest(windows) < CLOSEST_SPACING * windows.kernel.spacing * windows.bandwidth:
        yield f"The windows overlap, but the limit law takes them as independent. {remedy}"
    inflation = np.divide(fit.mass, fit.n_eff, out=np.ones(len(windows)), where=fit.n_eff > 0) - 1
    if null_means(fit.ranks) @ inflation > TOLERATED_SHIFT * _null_spread(fit):
        yield f"The windows reach past the edge of Z, which inflates the statistic. {remedy}"


def _null_spread(fit: LocalFit) -> float:
    """The standard deviation of a chi-square with the statistic's null mean."""
    return float(np.sqrt(2 * null_means(fit.ranks).sum()))


def _closest(windows: Windows) -> float:
    """The least distance between two centres in one stratum. Strata are set far apart."""
    apart = windows.stratum * (1 + windows.kernel.spacing * windows.bandwidth)
    centres = np.column_stack([windows.centres, apart])
    return float(np.asarray(KDTree(centres).query(centres, k=2)[0])[:, 1].min())
