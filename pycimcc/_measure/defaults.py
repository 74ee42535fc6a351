"""The defaults of `maximal_correlation`: its points, its bandwidth and the size of its basis."""

from __future__ import annotations

import numpy as np

from pycimcc._base.columns import Floats, Sample
from pycimcc._local.kernels import GAUSSIAN, Kernel
from pycimcc._local.unit_scale import Transform
from pycimcc._local.windows import Space, Windows, grid_windows, windows_at

# The default points run between these quantiles; further out a window is one-sided.
FIRST_POINT, LAST_POINT = 0.05, 0.95
# Default points per column for d = 1, 2, 3, 4: a smooth curve, and never more than 81 in all.
POINTS_PER_AXIS = {1: 19, 2: 7, 3: 4, 4: 3}
# The standard deviation of a uniform variable, which Scott's rule multiplies by n^(-1/(d+4)).
UNIFORM_SPREAD = 12**-0.5
# In many dimensions Scott's rule leaves windows empty, so they are widened to this many rows.
FEWEST_ROWS = 100
# A parabola is the least that sees a U shape. Past 12 functions, knots outrun the tails' rows.
FEWEST_SPLINES, MOST_SPLINES = 3, 12
# The basis grows as this power of the rows in a window, so that rho's bias, sqrt(p / n), vanishes.
SPLINE_GROWTH = 0.2


def measure_windows(
    sample: Sample,
    points: dict[int, Floats] | None,
    transform: Transform,
    kernel: Kernel,
    bandwidth: float | None,
    *,
    marginal: bool,
) -> list[Windows]:
    """Windows at `points` or on a grid. If `marginal`, they ignore the columns not named."""
    subsets = [list(range(len(sample.z)))]
    if marginal and sample.z:
        subsets = [[j] for j in subsets[0]] if points is None else [sorted(points)]
    sets = []
    for subset in subsets:
        space = Space.of(tuple(sample.z[j] for j in subset), sample.rows, transform)
        h = bandwidth or scott_bandwidth(space) * kernel.stretch
        if points is None:
            sets.append(grid_windows(space, _axis(space.d), h, kernel))
        else:
            sets.append(windows_at(space, {subset.index(j): points[j] for j in points}, h, kernel))
    return sets


def scott_bandwidth(space: Space) -> float:
    """The Gaussian bandwidth on [0, 1], for the rows of an average stratum."""
    n, d = space.rows.effective / len(space.strata), max(space.d, 1)
    widened = min(FEWEST_ROWS / n, 1.0) ** (1 / d) / GAUSSIAN.c_k
    return float(max(UNIFORM_SPREAD * n ** (-1 / (d + 4)), widened))


def spline_size(windows: Windows, columns: int) -> int:
    """The default number of functions for each of the `columns` of X or of Y."""
    space = windows.space
    rows = (
        space.rows.effective
        / len(space.strata)
        * min(windows.kernel.c_k * windows.bandwidth, 1) ** space.d
    )
    total = np.clip(rows**SPLINE_GROWTH, FEWEST_SPLINES, MOST_SPLINES)
    return max(2, round(total ** (1 / columns)))


def _axis(d: int) -> Floats:
    if d not in POINTS_PER_AXIS:
        return np.array([0.5])
    return np.linspace(FIRST_POINT, LAST_POINT, POINTS_PER_AXIS[d])
