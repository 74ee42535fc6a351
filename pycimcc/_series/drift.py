"""Whether a series follows the calendar: a trend, a shift, or shocks that all units share."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtrc, fdtrc

from pycimcc._series.linear import FLAT, Whitened, cosines

# Functions of time are constant on so many stretches, which makes the cost that of a few sums.
STRETCHES = 256
# Curves are sought among a line and so many cosines. Faster ones are sought as seasons.
HALF_WAVES = 0, 3, 12
# With fewer rows than this for a half-wave, the memory of a series passes for a curve.
ROWS_PER_WAVE = 20
# The best of all steps is about as large as the best of so many independent ones.
STEPS_TRIED = 30


def drift_pvalue(series: Whitened) -> float:
    """Bonferroni's p-value of a line, two curves and the best step, given the series' last values.

    A trend that these values have taken up leaves small residuals, but they leave little of the
    trend too. So each function of time is regressed on them first, as in an F test.
    """
    ticks = series.ticks - series.ticks.min()
    count = min(int(ticks.max()) + 1, STRETCHES)
    stretch = ticks * count // (ticks.max() + 1)
    rows = np.bincount(stretch, minlength=count)
    sums = np.bincount(stretch, series.residual, count)
    shared = np.array(
        [rows / np.sqrt(rows.sum()), *(np.bincount(stretch, each, count) for each in series.basis)]
    )

    left = rows.cumsum() - (shared.cumsum(1) ** 2).sum(0)
    step = (sums.cumsum() ** 2 / np.maximum(left, 1)).max()
    pvalues = [STEPS_TRIED * _pvalue(step, 1, series.freedom)]

    positions = (rows.cumsum() - rows / 2) / rows.sum()
    curves = np.vstack([positions, cosines(positions, HALF_WAVES[-1])])
    inside = curves @ shared.T
    gram, products = (curves * rows) @ curves.T - inside @ inside.T, curves @ sums
    for size in {1 + min(waves, len(ticks) // ROWS_PER_WAVE) for waves in HALF_WAVES}:
        variances, directions = np.linalg.eigh(gram[:size, :size])
        kept = variances > FLAT * rows.sum()
        explained = ((products[:size] @ directions[:, kept]) ** 2 / variances[kept]).sum()
        pvalues.append(_pvalue(explained, int(kept.sum()), series.freedom))
    return len(pvalues) * min(pvalues)


def common_shock_pvalue(series: Whitened) -> float:
    """The p-value of the mean product of different units' residuals at the same time."""
    dates = np.unique(series.ticks, return_inverse=True)[1]
    sums, squares, fourth = (np.bincount(dates, series.residual**power) for power in (1, 2, 4))
    products, variance = (sums**2 - squares).sum(), 2 * (squares**2 - fourth).sum()
    if min(products, variance) <= FLAT:
        return 1.0
    return float(chdtrc(len(sums), len(sums) + products * np.sqrt(2 * len(sums) / variance)))


def _pvalue(explained: float, size: int, freedom: int) -> float:
    """The F test of `size` functions that explain so much of a sum of squares of `freedom`."""
    if not 0 < size < freedom:
        return 1.0
    rest = max(freedom - explained, FLAT) / (freedom - size)
    return float(fdtrc(size, freedom - size, explained / size / rest))
