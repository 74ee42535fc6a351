"""The canonical analysis of two sets of functions in each window (Huang 2010, section 3.1)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from pycimcc._base.columns import Column, Floats, Indices
from pycimcc._local.canonical import Canonical, canonical_analysis, whitener
from pycimcc._local.windows import Windows

# The fitted functions are tabulated in this many bins, which 2 to 6 equal cells divide exactly.
FUNCTION_BINS = 60
# Rows per block of a window: few enough to stay in the processor's cache.
BLOCK_ROWS = 2**13


class Bins(NamedTuple):
    """A column cut at its quantiles: each row's bin (n,), and each bin's middle value (m,)."""

    column: Column
    of_row: Indices
    values: Floats

    @classmethod
    def of(cls, column: Column) -> Bins:
        distinct, counts = np.unique(column.values, return_counts=True)
        first, sizes = np.arange(len(distinct)), np.ones_like(counts)
        if not column.levels and len(distinct) > FUNCTION_BINS:
            bins = np.ceil((np.cumsum(counts) - counts / 2) / len(column.values) * FUNCTION_BINS)
            first = np.flatnonzero(np.diff(bins, prepend=0))
            sizes = np.diff(first, append=len(distinct))
        of_row = np.searchsorted(distinct[first + sizes - 1], column.values)
        return cls(column, of_row, distinct[first + sizes // 2])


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
    fits = [fit for windows in window_sets for fit in _window_fits(x, y, windows)]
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


def shared_drift(covariance: Floats, a: Floats, b: Floats) -> float:
    """The covariance of the parts of f = a'phi and g = b'psi that trends in Z explain.

    `covariance` (m, m) is that of phi (p), psi (q) and the trends, in this order.
    """
    p, end = len(a), len(a) + len(b)
    if end == len(covariance):
        return 0.0
    explained = covariance[:end, end:] @ whitener(covariance[end:, end:])
    return float((a @ explained[:p]) @ (b @ explained[p:]))


def _window_fits(x: Side, y: Side, windows: Windows) -> Iterator[tuple[Any, ...]]:
    """The fields of `LocalFit` for each window. The trends are parabolas in each column of Z."""
    order, runs = windows.runs()
    u = windows.space.u.take(order, axis=1)
    values = np.vstack([*(side.functions.take(order, axis=1) for side in (x, y)), u, u * u])
    x, y = (
        s._replace(bins=tuple(b._replace(of_row=b.of_row[order]) for b in s.bins)) for s in (x, y)
    )
    for centre, run in zip(windows.centres, runs, strict=True):
        starts = run[::BLOCK_ROWS] or [run.start]
        blocks = [slice(start, min(start + BLOCK_ROWS, run.stop)) for start in starts]
        weights = [windows.weights(centre, u[:, rows]) for rows in blocks]
        mass = sum(each.sum() for each in weights)
        parts = [(rows, w / (mass or 1.0)) for rows, w in zip(blocks, weights, strict=True)]
        yield _window_fit(x, y, values, parts, mass)


def _window_fit(
    x: Side, y: Side, values: Floats, parts: list[tuple[slice, Floats]], mass: float
) -> tuple[Any, ...]:
    """Analyse `values` (m, n) in a window, given as blocks of rows with their shares of it."""
    p, end = len(x.functions), len(x.functions) + len(y.functions)
    mean = np.sum([values[:, rows] @ share for rows, share in parts], axis=0)[:, None]
    covariance = np.zeros((len(values), len(values)))
    for rows, share in parts:
        centred = values[:, rows] - mean
        covariance += (centred * share) @ centred.T
    rho, a, b = analyse(covariance[:end, :end], p)
    variance, concentration, bin_sums = 0.0, 0.0, []
    for rows, share in parts:
        centred = values[:end, rows] - mean[:end]
        f, g = a[:, 0] @ centred[:p], b[:, 0] @ centred[p:]
        variance += correlation_variance(f, g, rho[0], share)
        concentration += float(share @ share)
        bin_sums.append((_bin_sums(f, x, rows, share), _bin_sums(g, y, rows, share)))
    ranks = [whitener(covariance[s, s]).any(axis=0).sum() for s in (slice(p), slice(p, end))]
    n_eff = 1 / concentration if concentration else 0.0
    drift = shared_drift(covariance, a[:, 0], b[:, 0])
    f, g = (_bin_means(np.sum(sums, axis=0), concentration) for sums in zip(*bin_sums, strict=True))
    return rho, ranks, mass, n_eff, variance, drift, f, g


def _with_aligned_signs(fit: LocalFit) -> LocalFit:
    """Each pair (f, g) has a free sign: make every f resemble the strongest, and that one rise."""
    f = np.nan_to_num(fit.f)
    strongest = f[np.argmax(fit.mass * fit.rho[:, 0] ** 2)]
    rising = strongest * np.copysign(1, strongest @ np.linspace(-1, 1, len(strongest)))
    sign = np.copysign(1, f @ rising)[:, None]
    return fit._replace(f=sign * fit.f, g=sign * fit.g)


def _bin_sums(scores: Floats, side: Side, rows: slice, share: Floats) -> Floats:
    """The weight and the weighted sum of `scores` (2, m) in the bins of each column in turn."""
    return np.hstack(
        [
            [np.bincount(bins.of_row[rows], w, len(bins.values)) for w in (share, share * scores)]
            for bins in side.bins
        ]
    )


def _bin_means(sums: Floats, row_share: float) -> Floats:
    """Means (m,), NaN where a bin weighs under a hundredth of a typical row."""
    weight, total = sums
    return np.asarray(total / np.where(weight > row_share / 100, weight, np.nan))
