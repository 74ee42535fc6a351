"""A smooth increasing map that puts a column on a near-normal scale."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from pycimcc._base.columns import Floats
from pycimcc._regression.ranks import LONG, on_grid, quantiles
from pycimcc._regression.span import chunks

# Knots are about this far apart on the normal scale. Exact ranks would add a jitter that X and Y
# share when both follow Z closely.
KNOT_SPACING = 0.5
# Knots closer than this share of the knots' interquartile range are one tied value.
TIED = 1e-9


class NormalScores(NamedTuple):
    """The mapped `values` (n,) and the mean logarithm of the map's slope."""

    values: Floats
    log_slope: float


@lru_cache(maxsize=8)
def _knot_scores(n: int) -> tuple[Floats, Floats]:
    """Equally spaced normal scores from the least row to the greatest, and their levels."""
    reach = -ndtri(0.5 / n)
    scores = np.linspace(-reach, reach, 2 * round(reach / KNOT_SPACING) + 1)
    return scores, np.clip((ndtr(scores) * n - 0.5) / (n - 1), 0, 1)


def normal_scores(values: Floats, ordered: Floats | None = None) -> NormalScores:
    """Interpolate between a few quantiles of `values` (n,), which `ordered` may hold sorted."""
    if ordered is None:
        ordered = grid.ordered if (grid := on_grid(values)) else np.sort(values)
    scores, levels = _knot_scores(len(values))
    knots = quantiles(ordered, levels)
    gaps = knots[1:] - knots[:-1]
    apart = gaps > TIED * (knots[-len(knots) // 4] - knots[len(knots) // 4 - 1])
    if not apart.all():
        group = np.concatenate([[0], np.cumsum(apart)])
        sizes = np.bincount(group)
        knots, scores, levels = (np.bincount(group, v) / sizes for v in (knots, scores, levels))
        gaps = knots[1:] - knots[:-1]
    log_slope = (levels[1:] - levels[:-1]) @ np.log((scores[1:] - scores[:-1]) / gaps)
    return NormalScores(_interpolate(values, knots, scores), float(log_slope))


def _interpolate(values: Floats, knots: Floats, scores: Floats) -> Floats:
    """`numpy.interp`. Its search mispredicts branches, so long columns count the knots below."""
    if len(values) < 4 * LONG:
        return np.interp(values, knots, scores)
    slopes, mapped = np.diff(scores) / np.diff(knots), np.empty(len(values))
    for rows in chunks(len(values)):
        part = values[rows].clip(knots[0], knots[-1])
        below = (part > knots[1:-1, None]).view(np.int8).sum(0, dtype=np.int8).astype(np.intp)
        mapped[rows] = scores.take(below) + (part - knots.take(below)) * slopes.take(below)
    return mapped
