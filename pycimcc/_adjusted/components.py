"""The components of the test: sums of products of residual scores, in windows along Z.

Under the null hypothesis each product has mean zero given all of Z. A component is the squared
length of a vector of such sums, and its law follows from their covariance.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from pycimcc._adjusted.axis import CELLS, CategoryAxis
from pycimcc._adjusted.conditioning import Conditioning
from pycimcc._adjusted.fit import Fit, block_rows
from pycimcc._adjusted.span import CHUNK, chunks
from pycimcc._columns import Floats
from pycimcc._errors import InputError

Kind = Literal["trend", "spread", "other"]

# The components in the global window: the block of X, the block of Y, the kind, and the prior
# weight. With the weights below they sum to one, and most of it lies on the simplest.
GLOBAL: tuple[tuple[str, str, Kind, float], ...] = (
    ("trend", "trend", "trend", 0.40),
    ("spread", "trend", "spread", 0.06),
    ("trend", "spread", "spread", 0.06),
    ("spread", "spread", "spread", 0.09),
    ("shape", "trend", "other", 0.02),
    ("trend", "shape", "other", 0.02),
    ("marginal", "trend", "other", 0.03),
    ("trend", "marginal", "other", 0.03),
    ("curved", "curved", "other", 0.02),
)
# The components along an axis, as (first half-wave, last half-wave, weight). The axes share each
# weight. Half-wave 0 is the constant, and categories always use all of their contrasts.
TREND_WINDOWS = ((1, 1, 0.09), (0, 3, 0.06), (0, 8, 0.05))
SPREAD_WINDOWS = ((1, 2, 0.03),)
# The weight that all windows over pairs of axes share.
PAIR_WEIGHT = 0.04
# Windows take at most this many products of trend scores, and of each spread pairing.
TREND_PRODUCTS, SPREAD_PRODUCTS = 16, 4
# A component holds a square matrix with one row per product.
MAX_PRODUCTS = 2500
# Small components are formed together, up to this many products, to save calls.
BATCH = 40
# Products with a smaller mean square than this are rounding error: X and Y never vary together.
EMPTY = 1e-12


class Component(NamedTuple):
    """What a component looks at: a block of X, a block of Y, and windows.

    The windows lie along `axes`, and resolve `waves` half-waves.
    """

    x: str
    y: str
    kind: Kind
    axes: tuple[int, ...] = ()
    waves: int = 0


class Moments(NamedTuple):
    """For G components with sums t and covariance S of the products p_i, each (G,):

    `square` |t|^2; `trace`, `trace2`, `trace3` of S, S^2, S^3; `fourth` sum |p_i|^4; `expected`
    the trace if X and Y are independent with their fitted variances; `leading` the share of
    `square` that the best single pair of functions carries; `weight` the prior weight.
    """

    square: Floats
    trace: Floats
    trace2: Floats
    trace3: Floats
    fourth: Floats
    expected: Floats
    leading: Floats
    weight: Floats


# Some components, and their `Moments` as the rows of a table (8, G).
Part = tuple[list[Component], Floats]


def products(a: Floats, b: Floats) -> Floats:
    """Every row of `a` (p, n) times every row of `b` (q, n), as (p q, n)."""
    return (a[:, None] * b).reshape(-1, a.shape[1])


def measure(x: Fit, y: Fit, z: Conditioning) -> tuple[list[Component], Moments]:
    """Every component that X, Y and Z allow."""
    variance = x.variance * y.variance
    parts = list(_global(x, y, variance))
    if z.axes:
        trend = window_products(x, y, "trend")
        parts.append(_along_axes(trend, "trend", TREND_WINDOWS, z, variance))
        if x.sizes[1] or y.sizes[1]:
            spread = window_products(x, y, "spread")
            parts.append(_along_axes(spread, "spread", SPREAD_WINDOWS, z, variance))
        if len(z.axes) > 1:
            parts.append(_over_pairs(trend, z, variance))
    components = [component for names, _ in parts for component in names]
    table = np.concatenate([table for _, table in parts], axis=1)
    if (empty := table[1] < EMPTY * z.n).any():
        table[:-1, empty] = [[0], [1], [1], [1], [0], [1], [1]]
    # The weight of components that the data do not allow goes to the simplest.
    table[-1, 0] += 1 - table[-1].sum()
    return components, Moments(*table)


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


def _global(x: Fit, y: Fit, variance: Floats) -> Iterator[Part]:
    """The components in the global window."""
    n = x.scores.shape[1]
    for batch in _global_batches(x.sizes, y.sizes):
        sums, covariance, fourth = _product_sums(x.scores, y.scores, batch)
        squared = covariance @ covariance
        cubes = (squared * covariance).sum(1)
        diagonals = np.array([sums**2, covariance.diagonal(), squared.diagonal(), cubes])
        table = np.ones((8, len(batch.names)))
        table[:4] = diagonals @ batch.member.T
        table[4] = fourth * (batch.sizes > 1)
        table[5] = batch.sizes * (variance.sum() * n / len(variance))
        for g, (_, _, own, shape) in enumerate(batch.places):
            # Only a component that stands out from its noise can be the strongest.
            if min(shape) > 1 and table[0, g] > 2 * table[1, g]:
                table[6, g] = np.linalg.norm(sums[own].reshape(shape), 2) ** 2 / table[0, g]
        table[7] = batch.weights
        yield batch.names, table


class _Place(NamedTuple):
    """A component's scores of X and of Y, its rows among the products, and their shape."""

    left: slice
    right: slice
    own: slice
    shape: tuple[int, int]


class _Batch(NamedTuple):
    """G global components whose M products are formed together.

    `member` (G, M) assigns products to components, which have `sizes` (G,).
    """

    names: list[Component]
    weights: list[float]
    places: list[_Place]
    member: Floats
    sizes: Floats


def _product_sums(x: Floats, y: Floats, batch: _Batch) -> tuple[Floats, Floats, Floats]:
    """The sums (M,) of the products, their covariance (M, M) within components, and |p|^4 (G,)."""
    n, size = x.shape[1], batch.member.shape[1]
    sums, covariance, fourth = np.zeros(size), np.zeros((size, size)), np.zeros(len(batch.places))
    buffer = np.empty((size, min(n, CHUNK // 4)))
    for rows in chunks(n, buffer.shape[1]):
        a, b = x[:, None, rows], y[:, rows]
        p = buffer[:, : b.shape[1]]
        for left, right, own, shape in batch.places:
            np.multiply(a[left], b[right], out=p[own].reshape(*shape, -1))
        sums += p.sum(1)
        covariance += p @ p.T
        lengths = batch.member @ np.square(p, out=p)
        fourth += np.einsum("gn,gn->g", lengths, lengths)
    return sums, covariance * (batch.member.T @ batch.member), fourth


@lru_cache(maxsize=32)
def _global_batches(x_sizes: tuple[int, ...], y_sizes: tuple[int, ...]) -> list[_Batch]:
    if x_sizes[0] * y_sizes[0] > MAX_PRODUCTS:
        raise InputError(
            f"X has {x_sizes[0]:,} columns or categories and Y has {y_sizes[0]:,}, and the limit "
            f"for their product is {MAX_PRODUCTS:,}. Test fewer columns at once."
        )
    groups: list[list[tuple[Component, float, _Place]]] = []
    start = BATCH
    for left, right, kind, weight in GLOBAL:
        a, b = block_rows(x_sizes)[left], block_rows(y_sizes)[right]
        shape = a.stop - a.start, b.stop - b.start
        if 0 < (size := shape[0] * shape[1]) <= MAX_PRODUCTS:
            if start + size > BATCH:
                groups.append([])
                start = 0
            place = _Place(a, b, slice(start, start := start + size), shape)
            groups[-1].append((Component(left, right, kind), weight, place))
    batches = []
    for group in groups:
        names, weights, places = map(list, zip(*group, strict=True))
        member = np.eye(len(group)).repeat([p.own.stop - p.own.start for p in places], axis=1)
        batches.append(_Batch(names, weights, places, member, member.sum(1)))
    return batches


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
