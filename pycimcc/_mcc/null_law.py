"""The p-value of each component, from the moments of its products."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtrc, gammaln

from pycimcc._base.columns import Floats
from pycimcc._mcc.components import Component, Moments
from pycimcc._mcc.residuals import Fit

# The sum of squared products estimates their variance under any null, but it moves with the sum
# itself when the products are skewed. Too low, as when two rare events never meet, it rejects
# falsely; too high, as under the alternative, it costs power. So it is drawn towards the value
# that the fitted variances give: upwards by the first share, downwards by the second.
RAISE, LOWER = 0.5, 0.6
# It is lowered only in the global window, and by a share of at most this over sqrt(n), which is
# its own standard error for continuous data. So the estimate stays consistent.
MOST_LOWERED = 4.0
# Below this, a chi-square tail is taken from its asymptotic series, to keep its logarithm.
SMALLEST_TAIL = 1e-280


def leverage_factor(x: Fit, y: Fit, n: int) -> float:
    """How far the squared products fall short of the variance, since residuals are correlated.

    The shortfall is the off-diagonal part of tr(H_x H_y), bounded here by Cauchy-Schwarz.
    """
    hx, hy = x.leverage, y.leverage
    off_diagonal = (hx @ (1 - hx) / len(hx) * (hy @ (1 - hy)) / len(hy)) ** 0.5
    diagonal = (1 - hx) * (1 - hy)
    return float(1 + off_diagonal / max(diagonal.sum() / len(diagonal), 1 / n))


def variance_factors(components: list[Component], moments: Moments, n: int) -> Floats:
    """The factor (G,) by which each component's estimated variance is corrected."""
    ratio = moments.expected / moments.trace - 1
    floor = np.array([0.0 if c.axes else -MOST_LOWERED / n**0.5 for c in components])
    return 1 + np.where(ratio > 0, RAISE * ratio, np.maximum(LOWER * ratio, floor))


def log_pvalues(moments: Moments, factors: Floats) -> Floats:
    """Log p-values (G,) from a chi-square with the first three moments of |t|^2.

    The variance is that under random signs of the rows, which leaves out each row's product with
    itself. That matters in sparse tables, where such terms dominate.
    """
    freedom = moments.trace2**3 / moments.trace3**2
    variance = np.maximum(moments.trace2 - moments.fourth, moments.trace2 / 10)
    excess = moments.square / factors - moments.trace
    chi_square = np.maximum(freedom + excess * np.sqrt(freedom / variance), 0)
    tail = chdtrc(freedom, chi_square)
    logs = np.log(np.maximum(tail, SMALLEST_TAIL))
    if (far := tail < SMALLEST_TAIL).any():
        a, half = freedom[far] / 2, chi_square[far] / 2
        logs[far] = a * np.log(half) - half - gammaln(a) - np.log(half - a + 1)
    return np.asarray(logs)


def serial_factors(components: list[Component], x: Fit, y: Fit) -> Floats:
    """Bartlett's factor (G,) for rows in time order: 1 + 2 sum_l r_x(l) r_y(l), and at least 1."""
    fx, fy = (
        {block: _autocorrelations(fit.block(block)) for block in blocks}
        for fit, blocks in ((x, {c.x for c in components}), (y, {c.y for c in components}))
    )
    return np.array([max(1 + 2 * float(fx[c.x] @ fy[c.y]), 1.0) for c in components])


def _autocorrelations(scores: Floats) -> Floats:
    """The mean autocorrelations of `scores` (k, n) at lags 1 to 2 sqrt(n)."""
    n = scores.shape[1]
    power = (np.abs(np.fft.rfft(scores, 2 * n)) ** 2).sum(0)
    covariances = np.fft.irfft(power)[: int(2 * n**0.5) + 1]
    return covariances[1:] / (covariances[0] + 1e-300)
