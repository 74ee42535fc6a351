"""The canonical analysis of two sets of functions in each window (Huang 2010, section 3.1)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from pycimcc._canonical import Canonical, canonical_analysis, whitener
from pycimcc._columns import Column, Floats, Indices
from pycimcc._windows import Windows

# The fitted functions are tabulated in this many bins, which 2 to 6 equal cells divide exactly.
FUNCTION_BINS = 60


class Bins(NamedTuple):
    """A column cut at its quantiles: each row's bin (n,), and each bin's middle value (m,)."""

    column: Column
    of_row: Indices
    values: Floats

    @classmethod
    def of(cls, column: Column) -> Bins:
        distinct, position, counts = np.unique(
            column.values, return_inverse=True, return_counts=True
        )
        if column.levels or len(distinct) <= FUNCTION_BINS:
            return cls(column, position, distinct)
        rank = (np.cumsum(counts) - counts / 2) / len(position)
        _, first, bins, sizes = np.unique(
            np.ceil(rank * FUNCTION_BINS),
            return_index=True,
            return_inverse=True,
            return_counts=True,
        )
        return cls(column, bins[position], distinct[first + sizes // 2])


class Side(NamedTuple):
    """X or Y: its `functions` (p, n), and the bins of each of its columns."""

    functions: Floats
    bins: tuple[Bins, ...]

    @classmethod
    def of(cls, functions: Floats, columns: Sequence[Column]) -> Side:
        return cls(functions, tuple(map(Bins.of, columns)))


class LocalFit(NamedTuple):
    """The analysis in K windows.

    `rho` (K, r) holds every canonical coefficient, and `ranks` (K, 2) counts the directions of X
    and of Y that vary in the window. `mass` is n h^d c_K f(z_k) and `n_eff` is
    (sum w)^2 / sum w^2: they agree away from the boundary. `variance` is that of the largest
    coefficient, and `drift` is the part of it that Z explains. These four are (K,). `f` and `g`
    (K, m) are the leading pair of functions, averaged in the bins of each column in turn.
    """

    rho: Floats
    ranks: Indices
    mass: Floats
    n_eff: Floats
    variance: Floats
    drift: Floats
    f: Floats
    g: Floats


def local_fit(x: Side, y: Side, window_sets: Sequence[Windows]) -> LocalFit:
    """Analyse one window at a time, so that memory stays linear in n."""
    fits = [
        _window_fit(x, y, windows.space.u, rows, weights)
        for windows in window_sets
        for rows, weights in windows
    ]
    return _with_aligned_signs(LocalFit(*(np.array(field) for field in zip(*fits, strict=True))))


def shares(weights: Floats) -> Floats:
    """Weights (..., n) divided by their sum. An empty window keeps its zeros."""
    total = weights.sum(axis=-1, keepdims=True)
    return np.asarray(weights / np.where(total > 0, total, 1.0))


def centre_and_covary(values: Floats, share: Floats) -> tuple[Floats, Floats]:
    """Values (..., m, n) less their kernel means, and their covariance (..., m, m).

    `share` (..., n) holds the kernel weights, which sum to one.
    """
    centred = values - values @ share[..., None]
    return centred, (centred * share[..., None, :]) @ centred.swapaxes(-1, -2)


def analyse(covariance: Floats, p: int) -> Canonical:
    """Canonical analysis between the first p and the other variables of (..., m, m)."""
    return canonical_analysis(
        covariance[..., :p, :p], covariance[..., :p, p:], covariance[..., p:, p:]
    )


def correlation_variance(f: Floats, g: Floats, rho: float, share: Floats) -> float:
    """The sandwich variance of the weighted correlation rho of standardised f and g (n,)."""
    influence = share * (f * g - rho * (f * f + g * g) / 2)
    return float(influence @ influence)


def shared_drift(f: Floats, g: Floats, u: Floats, share: Floats) -> float:
    """The covariance of the parts of f and g (n,) that a parabola in each of u (d, n) explains."""
    if not len(u):
        return 0.0
    trends, covariance = centre_and_covary(np.vstack([u, u * u]), share)
    white = whitener(covariance)
    return float((trends @ (share * f) @ white) @ (trends @ (share * g) @ white))


def _window_fit(x: Side, y: Side, u: Floats, rows: Indices, weights: Floats) -> tuple[Any, ...]:
    """The fields of `LocalFit` for one window."""
    p, share = len(x.functions), shares(weights)
    values = np.vstack([side.functions.take(rows, axis=1) for side in (x, y)])
    centred, covariance = centre_and_covary(values, share)
    rho, a, b = analyse(covariance, p)
    f, g = a[:, 0] @ centred[:p], b[:, 0] @ centred[p:]
    return (
        rho,
        [whitener(s).any(axis=0).sum() for s in (covariance[:p, :p], covariance[p:, p:])],
        weights.sum(),
        1 / (share @ share) if share.any() else 0.0,
        correlation_variance(f, g, rho[0], share),
        shared_drift(f, g, u.take(rows, axis=1), share),
        _bin_means(f, x, rows, share),
        _bin_means(g, y, rows, share),
    )


def _with_aligned_signs(fit: LocalFit) -> LocalFit:
    """Each pair (f, g) has a free sign: make every f resemble the strongest, and that one rise."""
    f = np.nan_to_num(fit.f)
    strongest = f[np.argmax(fit.mass * fit.rho[:, 0] ** 2)]
    rising = strongest * np.copysign(1, strongest @ np.linspace(-1, 1, len(strongest)))
    sign = np.copysign(1, f @ rising)[:, None]
    return fit._replace(f=sign * fit.f, g=sign * fit.g)


def _bin_means(scores: Floats, side: Side, rows: Indices, share: Floats) -> Floats:
    """Weighted means (m,), NaN where a bin weighs under a hundredth of the heaviest row."""
    means = []
    for bins in side.bins:
        of_row, size = bins.of_row[rows], len(bins.values)
        weight = np.bincount(of_row, share, size)
        weight = np.where(weight > share.max() / 100, weight, np.nan)
        means.append(np.bincount(of_row, share * scores, size) / weight)
    return np.concatenate(means)
