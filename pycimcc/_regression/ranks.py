"""Quantiles and approximate ranks of a column, without a sort when it is long."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pycimcc._base.columns import Floats, Indices

# From this many rows on, counting values on a grid is several times faster than sorting them.
LONG = 1500
# The grid has this many steps per standard deviation for each of so many rows, up to a limit,
# and reaches this many standard deviations from the mean.
ROWS_PER_STEP, MAX_STEPS, GRID_REACH = 8, 2048, 8
# A step with more than this share of the rows, plus what chance adds, means ties or a spike.
CROWDED, CHANCE = 0.001, 14


class Grid(NamedTuple):
    """A column rounded to a fine grid: each row's step `keys` (n,), and the rows in each step.

    `ordered` (n,) holds the rounded values sorted, with the exact least and greatest at its ends.
    """

    keys: Indices
    counts: Indices
    ordered: Floats


def on_grid(values: Floats) -> Grid | None:
    """The grid of a long column, or None if it is short or the grid is too coarse for it."""
    n = len(values)
    if n < LONG:
        return None
    mean, low, high = values.sum() / n, values.min(), values.max()
    scaled = (values - mean) / (high - low)
    steps = min(n // ROWS_PER_STEP, MAX_STEPS)
    middle, step = GRID_REACH * steps, np.sqrt(scaled @ scaled / n) / steps
    scaled /= step
    scaled += middle + 0.5
    keys = scaled.clip(0, 2 * middle, out=scaled).astype(np.intp)
    counts = np.bincount(keys, minlength=2 * middle + 1)
    if counts.max() > CROWDED * n + CHANCE:
        return None
    centres = mean + np.arange(-middle, middle + 1) * (step * (high - low))
    ordered = centres.clip(low, high).repeat(counts)
    ordered[0], ordered[-1] = low, high
    return Grid(keys, counts, ordered)


def quantiles(ordered: Floats, levels: Floats) -> Floats:
    """Interpolated quantiles of the sorted values `ordered`."""
    position = levels * (len(ordered) - 1)
    below = np.minimum(position.astype(np.intp), len(ordered) - 2)
    return ordered[below] + (position - below) * (ordered[below + 1] - ordered[below])


def tie_counts(ordered: Floats, tolerance: float = 0.0) -> Indices:
    """How often each distinct value occurs in the sorted values `ordered`."""
    rises = np.flatnonzero(ordered[1:] - ordered[:-1] > tolerance)
    edges = np.concatenate([[-1], rises, [len(ordered) - 1]])
    return edges[1:] - edges[:-1]
