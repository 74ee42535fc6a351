"""The components in windows along each axis of Z, and over pairs of axes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from pycimcc._base.columns import Floats
from pycimcc._mcc.components import Component, Kind, Part
from pycimcc._mcc.residuals import Fit
from pycimcc._regression.axis import CELLS, CategoryAxis
from pycimcc._regression.conditioning import Conditioning
from pycimcc._regression.span import chunks, products

# The components along an axis, as (first half-wave, last half-wave, weight). The axes share each
# weight. Half-wave 0 is the constant, and categories always use all of their contrasts.
TREND_WINDOWS = ((1, 1, 0.09), (0, 3, 0.06), (0, 8, 0.05))
SPREAD_WINDOWS = ((1, 2, 0.03),)
# The weight that all windows over pairs of axes share.
PAIR_WEIGHT = 0.04
# Windows take at most this many products of trend scores, and of each spread pairing.
TREND_PRODUCTS, SPREAD_PRODUCTS = 16, 4


def local_parts(x: Fit, y: Fit, z: Conditioning) -> Iterator[Part]:
    """Every local component that X, Y and Z allow."""
    if not z.axes:
        return
    trend, variance = window_products(x, y, "trend"), x.variance * y.variance
    yield _along_axes(trend, "trend", TREND_WINDOWS, z, variance)
    if x.sizes[1] or y.sizes[1]:
        yield _along_axes(window_products(x, y, "spread"), "spread", SPREAD_WINDOWS, z, variance)
    if len(z.axes) > 1:
        yield _over_pairs(trend, z, variance)


def window_products(x: Fit, y: Fit, kind: Kind) -> Floats:
    """The products (m, n) that the windows of this `kind` take."""
    if kind == "trend":
        return _leading_products(x.block("trend"), y.block("trend"), TREND_PRODUCTS)
    pairs = (
        (x.block("spread"), y.block("trend")),
        (x.block("trend"), y.block("spread")),
        (x.block("spread"), y.block("spread")),
    )
    return np.concatenate([_leading_products(a, b, SPREAD_PRODUCTS) for a, b in pairs])


def _leading_products(a: Floats, b: Floats, most: int) -> Floats:
    """The products of as many first rows of `a` and of `b` as the limit allows."""
    k = max(len(a), len(b))
    while min(k, len(a)) * min(k, len(b)) > most:
        k -= 1
    return products(a[:k], b[:k])


def _along_axes(
    p: Floats,
    kind: Kind,
    windows: tuple[tuple[int, int, float], ...],
    z: Conditioning,
    variance: Floats,
) -> Part:
    """Components of the products `p` (m, n) times half-waves along each axis."""
    m, d = len(p), len(z.axes)
    unordered = tuple(isinstance(axis, CategoryAxis) for axis in z.axes)
    names, mask, weights = _window_layout(kind, windows, unordered, z.waves.shape[1])
    w = mask.shape[-1]
    waves = z.waves[:, :w]

    first, second, position = _distinct_pairs(m)
    totals = z.cell_sums([*p, np.einsum("mn,mn->n", p, p) ** 2])
    squares = z.cell_sums(p[a] * p[b] for a, b in zip(first, second, strict=True))
    variances = z.cell_sums([variance]) if len(variance) > 1 else z.cell_counts[..., None]

    sums = (waves @ totals[..., :m])[:, None] * mask[..., None]
    pairs = (waves[:, :, None] * waves[:, None]).reshape(d, w * w, CELLS)
    covariance = (pairs @ squares)[..., position].reshape(d, w, w, m, m).swapaxes(2, 3)
    inside = mask.repeat(m, -1)
    covariance = covariance.reshape(d, 1, w * m, w * m) * inside[..., None] * inside[..., None, :]
    lengths = mask @ waves**2
    squared = covariance @ covariance
    table = np.empty((8, *weights.shape))
    table[0] = (sums**2).sum((-1, -2))
    table[1], table[2] = np.einsum("dsii->ds", covariance), np.einsum("dsii->ds", squared)
    table[3] = np.einsum("dsij,dsij->ds", squared, covariance)
    table[4] = (lengths**2 @ totals[..., -1:])[..., 0] * (inside.sum(-1) > 1)
    table[5] = m * (lengths @ variances)[..., 0]
    table[6] = (sums**2).sum(-2).max(-1) / (table[0] + 1e-300)
    table[7] = weights
    return names, table.reshape(8, -1)


@lru_cache(maxsize=32)
def _distinct_pairs(m: int) -> tuple[list[int], list[int], np.ndarray]:
    """The pairs a <= b of m products, and the position among them of every pair, (m m,)."""
    first, second = np.triu_indices(m)
    position = np.empty((m, m), np.intp)
    position[first, second] = position[second, first] = np.arange(len(first))
    return first.tolist(), second.tolist(), position.ravel()


@lru_cache(maxsize=256)
def _window_layout(
    kind: Kind, windows: tuple[tuple[int, int, float], ...], unordered: tuple[bool, ...], width: int
) -> tuple[list[Component], Floats, Floats]:
    """The components, the half-waves (d, s, w) of each, and their weights (d, s)."""
    wave = np.arange(width if any(unordered) else max(last for _, last, _ in windows) + 1)
    mask = [
        [(wave >= first) & (all_contrasts | (wave <= last)) for first, last, _ in windows]
        for all_contrasts in unordered
    ]
    d = len(unordered)
    names = [Component(kind, kind, kind, (j,), last) for j in range(d) for _, last, _ in windows]
    return names, np.array(mask, float), np.tile([weight / d for *_, weight in windows], (d, 1))


def _over_pairs(p: Floats, z: Conditioning, variance: Floats) -> Part:
    """One component for each product in `p` (m, n) and the first half-waves of two axes."""
    m, d = len(p), len(z.axes)
    sums, traces, expected = np.zeros((m, d, d)), np.zeros((m, d, d)), np.zeros((d, d))
    for rows in chunks(z.n):
        trends = z.trends[:, rows]
        weighted, squares = p[:, None, rows] * trends, trends**2
        sums += weighted @ trends.T
        traces += weighted**2 @ squares.T
        expected += squares * (variance[rows] if len(variance) > 1 else variance) @ squares.T
    names, (i, j) = _pair_layout(d)
    table = np.zeros((8, m, len(names)))
    table[0], table[1] = sums[:, i, j] ** 2, traces[:, i, j]
    table[2], table[3] = table[1] ** 2, table[1] ** 3
    table[5], table[6], table[7] = expected[i, j], 1.0, PAIR_WEIGHT / table[0].size
    return names * m, table.reshape(8, -1)


@lru_cache(maxsize=32)
def _pair_layout(d: int) -> tuple[list[Component], tuple[np.ndarray, ...]]:
    pairs = np.triu_indices(d, 1)
    axes = zip(pairs[0].tolist(), pairs[1].tolist(), strict=True)
    return [Component("trend", "trend", "trend", pair) for pair in axes], pairs
