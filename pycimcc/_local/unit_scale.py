"""Increasing maps from a column's own units to [0, 1], where bases and windows are defined."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from pycimcc._base.columns import Column, Floats, Indices
from pycimcc._base.errors import InputError

Transform = Literal["rank", "normal", "none"]


class UnitScale(NamedTuple):
    """A column's `values` (n,) on [0, 1], the map, its inverse, and the domain of the map."""

    values: Floats
    forward: Callable[[Floats], Floats]
    inverse: Callable[[Floats], Floats]
    domain: tuple[float, float]


def unit_scale(column: Column, transform: Transform, weights: Floats | None = None) -> UnitScale:
    """Put a column on [0, 1]. Ordered levels have no units, so they are always ranked."""
    if transform == "rank" or column.levels:
        return _rank_scale(column.values, weights)
    if transform == "normal":
        return _normal_scale(column.values, weights)
    low, high = column.values.min(), column.values.max()
    if low < 0 or high > 1:
        raise InputError(
            f'transform="none" needs values in [0, 1], but {column.name!r} runs from {low:.6g} '
            f'to {high:.6g}. Rescale it, or use transform="rank" or "normal".'
        )
    return UnitScale(column.values, np.asarray, np.asarray, (0.0, 1.0))


def location_and_spread(values: Floats, weights: Floats | None = None) -> tuple[float, float]:
    """Mean and standard deviation of (n,) values in any units. A constant has spread 1."""
    mean = float(np.average(values, weights=weights))
    reach = float(np.abs(values - mean).max()) or 1.0
    variance = float(np.average(((values - mean) / reach) ** 2, weights=weights))
    return mean, reach * variance**0.5 or 1.0


def midranks(values: Floats, weights: Floats | None) -> tuple[Floats, Indices, Floats]:
    """The m distinct `values`, each row's position (n,) in them, and (midrank - 1/2) / n (m,)."""
    distinct, position = np.unique(values, return_inverse=True)
    counts = np.bincount(position, weights)
    return distinct, position, (np.cumsum(counts) - counts / 2) / counts.sum()


def _rank_scale(values: Floats, weights: Floats | None) -> UnitScale:
    """(midrank - 1/2) / n, and straight lines between the observed values."""
    distinct, position, ranks = midranks(values, weights)
    return UnitScale(
        ranks[position],
        lambda v: np.interp(v, distinct, ranks),
        lambda u: np.interp(u, ranks, distinct),
        (distinct[0], distinct[-1]),
    )


def _normal_scale(values: Floats, weights: Floats | None) -> UnitScale:
    """Phi of the standardised values."""
    mean, spread = location_and_spread(values, weights)

    def forward(v: Floats) -> Floats:
        return np.asarray(ndtr((v - mean) / spread))

    return UnitScale(
        forward(values), forward, lambda u: mean + spread * ndtri(u), (-np.inf, np.inf)
    )
