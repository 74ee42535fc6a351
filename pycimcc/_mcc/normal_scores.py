"""A smooth increasing map that puts a column on a near-normal scale."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from pycimcc._base.columns import Floats, Rows
from pycimcc._base.compiled import compiled

# Knots are about this far apart on the normal scale. Exact ranks would add a jitter that X and Y
# share when both follow Z closely.
KNOT_SPACING = 0.5
# In a small sample there are at most this many sqrt(n) on each side, since each adds noise.
KNOTS_PER_ROOT = 0.3
# Knots closer than this share of the knots' interquartile range are one tied value.
TIED = 1e-9


class Ordered(NamedTuple):
    """Sorted `values` (n,), and the `cumulative` weight up to each, empty if all weigh one."""

    values: Floats
    cumulative: Floats
    total: float

    @classmethod
    def of(cls, values: Floats, rows: Rows) -> Ordered:
        if rows.weights is None:
            return cls(np.sort(values), np.empty(0), rows.total)
        order = np.argsort(values)
        return cls(values[order], rows.weights[order].cumsum(), rows.total)

    def distinct(self) -> tuple[Floats, Floats] | None:
        """The distinct values and the weight of each, or None if no value repeats."""
        ends = self.values[1:] > self.values[:-1]
        if not len(self.cumulative) and ends.all():
            return None
        last = np.append(ends, True).nonzero()[0]
        weights = np.array(self.cumulative[last] if len(self.cumulative) else last + 1, float)
        weights[1:] -= weights[:-1].copy()
        return self.values[last], weights


class NormalMap(NamedTuple):
    """A piecewise linear map from `knots` to `scores`, and the mean logarithm of its slope."""

    knots: Floats
    scores: Floats
    log_slope: float

    @classmethod
    def of(cls, ordered: Ordered) -> NormalMap:
        return cls(*_knots(*ordered, *_knot_scores(ordered.total)))

    def __call__(self, values: Floats) -> Floats:
        return _interpolate(values, self.knots, self.scores)


@lru_cache(maxsize=8)
def _knot_scores(n: float) -> tuple[Floats, Floats]:
    """Equally spaced normal scores from the least row to the greatest, and their levels."""
    reach = -ndtri(0.5 / n)
    scores = np.linspace(
        -reach, reach, 2 * round(min(reach / KNOT_SPACING, KNOTS_PER_ROOT * n**0.5)) + 1
    )
    return scores, np.clip((ndtr(scores) * n - 0.5) / (n - 1), 0, 1)


@compiled
def _knots(
    ordered: Floats, cumulative: Floats, total: float, scores: Floats, levels: Floats
) -> tuple[Floats, Floats, float]:
    """The quantiles of the expanded rows, tied ones merged, their scores, and the log slope."""
    size, row = len(levels), 0
    quantiles = np.zeros(size)
    for k in range(size):
        position = levels[k] * (total - 1)
        below = min(np.floor(position), total - 2)
        while len(cumulative) and cumulative[row] < below + 0.5:
            row += 1
        low = high = row if len(cumulative) else int(below)
        high += not len(cumulative)
        while len(cumulative) and cumulative[high] < below + 1.5:
            high += 1
        quantiles[k] = ordered[low] + (position - below) * (ordered[high] - ordered[low])
    # A sampled row can weigh less than one, and must still lie between the outer knots.
    quantiles[0], quantiles[-1] = ordered[0], ordered[-1]
    tied = TIED * (quantiles[size - 1 - size // 4] - quantiles[size // 4])
    merged, count, first, log_slope = np.zeros((3, size)), 0, 0, 0.0
    for k in range(size):
        if k == size - 1 or quantiles[k + 1] - quantiles[k] > tied:
            merged[0, count] = quantiles[k]
            for j in range(first, k + 1):
                merged[1, count] += scores[j] / (k + 1 - first)
                merged[2, count] += levels[j] / (k + 1 - first)
            count, first = count + 1, k + 1
    for k in range(1, count):
        slope = (merged[1, k] - merged[1, k - 1]) / (merged[0, k] - merged[0, k - 1])
        log_slope += (merged[2, k] - merged[2, k - 1]) * np.log(slope)
    return merged[0, :count], merged[1, :count], log_slope


@compiled
def _interpolate(values: Floats, knots: Floats, scores: Floats) -> Floats:
    """`numpy.interp`, as a sum of ramps: a search for each value would mispredict branches."""
    mapped = np.full(len(values), scores[0])
    for start in range(0, len(values), 1024):
        some, out = values[start : start + 1024], mapped[start : start + 1024]
        for k in range(1, len(knots)):
            low, high = knots[k - 1], knots[k]
            slope = (scores[k] - scores[k - 1]) / (high - low)
            for i in range(len(some)):
                out[i] += slope * (min(max(some[i], low), high) - low)
    return mapped
