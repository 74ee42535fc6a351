"""A scan of residuals for interactions: surfaces over two axes, and products of three."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import combinations
from math import prod

import numpy as np
from scipy import sparse
from scipy.special import chdtri

from pycimcc._base.columns import Floats, Indices
from pycimcc._regression.axis import CELLS, Axis, CategoryAxis, NumericAxis
from pycimcc._regression.span import CHUNK, Span, Term, chunks, products
from pycimcc._regression.terms import PRICE, ROWS_PER_FUNCTION, TINY, Proposal, exceeds

# The surfaces tried over a pair: (functions of each axis, the half-waves that they resolve).
SURFACES = ((1, 1), (2, 2), (4, 3), (6, 5), (10, 8))
# With more axes than this only the first three surfaces are tried, and with twice as many no
# products of three: the scan's cost grows as the square, and the cube, of their number.
FEW_AXES = 6
# The least variance of a sum, as a share of that for equal variances.
FLOOR = 0.01
# The most entries of one term, 800 MB, and its most functions, whose cube is its cost.
MAX_ENTRIES, MAX_SIZE = 100_000_000, 1500
# Past this many entries of candidate products, the rows are enough for the rough scan.
MAX_SCANNED = 500_000


def scan_pairs(residuals: Floats, axes: Sequence[Axis], rate: float, fine: bool) -> list[Proposal]:
    """Interactions in `residuals` (m, n). Only a `fine` scan tries the two largest surfaces."""
    m, n = residuals.shape
    surfaces = SURFACES if fine and len(axes) <= FEW_AXES else SURFACES[:3]
    tables = [_scanned_waves(axis, surfaces[-1][1]) for axis in axes]
    layout = tuple((len(t), isinstance(a, CategoryAxis)) for t, a in zip(tables, axes, strict=True))
    member, starts, triples = _layout(layout, surfaces)
    sums, squares, triple_sums, triple_squares = _sums(residuals, axes, tables, starts[triples])

    # Where the residuals are rounding error, they must not be studentised by themselves.
    floor = FLOOR * np.einsum("mn,mn->m", residuals, residuals)[:, None]
    squares, triple_squares = squares + floor[..., None], triple_squares + floor

    # Totals over the block of each surface and pair, (m, surfaces, d, d).
    blocks = np.array([sums**2, squares, squares**2])[:, :, None]
    energy, expected, unit = member @ blocks @ member.swapaxes(1, 2)
    unit = unit / (expected + TINY) + TINY
    gain, freedom = energy / unit, np.maximum(expected / unit, 0.5)
    found = exceeds(gain, freedom, rate / (m * len(axes) * (len(axes) - 1) / 2 * len(surfaces)))
    proposals = [
        product(gain[k, s, i, j] - PRICE * freedom[k, s, i, j], (axes[i], axes[j]), surfaces[s][0])
        for k, s, i, j in zip(*np.nonzero(found), strict=True)
        if i < j
    ]
    gain = triple_sums**2 / (triple_squares + TINY)
    proposals += [
        product(gain[k, t] - PRICE * count, tuple(axes[j] for j in triples[:, t]), count)
        for k, t in zip(*np.nonzero(gain > chdtri(1, rate / max(gain.size, 1))), strict=True)
        for count in (1, 2, 3)
    ]
    return [p for p in proposals if p.size <= min(n / ROWS_PER_FUNCTION, MAX_ENTRIES / n, MAX_SIZE)]


def scan_products(
    residual: Floats, axes: Sequence[NumericAxis], span: Span, rate: float
) -> list[Proposal]:
    """Products of two lines, scored against what `span` leaves of each.

    When Z is correlated or the basis is large for the rows, most of a product lies in the span
    already, and `scan_pairs` underrates it.
    """
    lines = np.concatenate([axis.shapes(1) for axis in axes])
    first, second = np.triu_indices(len(axes), 1)
    if len(first) * len(residual) > MAX_SCANNED:
        return []
    candidates = lines[first] * lines[second]
    span.remove_from(candidates)
    squares = residual**2
    variance = candidates**2 @ (squares + squares.mean()) / 2 / (1 - span.rank / len(residual))
    gain = (candidates @ residual) ** 2 / (variance + 1e-9 * squares.sum())
    return [
        product(gain[k] - PRICE, (axes[first[k]], axes[second[k]]), 1)
        for k in np.flatnonzero(gain > chdtri(1, rate / len(gain)))
    ]


def _sums(
    residuals: Floats, axes: Sequence[Axis], tables: list[np.ndarray], triples: Indices
) -> tuple[Floats, ...]:
    """Sums, and sums of squares, of the residuals times each two waves and each of `triples`.

    They only rank proposals, so the products are in single precision.
    """
    m, n = residuals.shape
    total = sum(map(len, tables))
    pairs, threes = np.zeros((2, m * total, total)), np.zeros((2, m, triples.shape[1]))
    for rows in chunks(n, CHUNK // 4):
        waves = np.concatenate(
            [table.take(axis.cells[rows], 1) for table, axis in zip(tables, axes, strict=True)]
        )
        r = residuals[:, rows].astype(np.float32)
        weighted = (r[:, None] * waves).reshape(m * total, -1)
        triple = waves[triples[0]] * waves[triples[1]] * waves[triples[2]]
        pairs[0] += weighted @ waves.T
        pairs[1] += np.square(weighted, out=weighted) @ np.square(waves).T
        threes[0] += r @ triple.T
        threes[1] += np.square(r) @ np.square(triple).T
    return *pairs.reshape(2, m, total, total), *threes


def _scanned_waves(axis: Axis, count: int) -> np.ndarray:
    stop = None if isinstance(axis, CategoryAxis) else min(count, axis.distinct - 1) + 1
    return axis.waves[1:stop].astype(np.float32)


@lru_cache(maxsize=64)
def _layout(
    layout: tuple[tuple[int, bool], ...], surfaces: tuple[tuple[int, int], ...]
) -> tuple[Floats, Indices, Indices]:
    """Which waves belong to each surface and axis, each axis's first wave, and the triples."""
    sizes = np.array([size for size, _ in layout])
    order = np.concatenate([np.zeros(k) if unordered else np.arange(k) for k, unordered in layout])
    own = np.repeat(np.arange(len(sizes)), sizes) == np.arange(len(sizes))[:, None]
    member = np.array([own & (order < waves) for _, waves in surfaces], float)
    triples = list(combinations(range(len(sizes)), 3)) if len(sizes) <= 2 * FEW_AXES else []
    return member, np.cumsum(sizes) - sizes, np.array(triples, np.intp).reshape(-1, 3).T


def product(worth: float, axes: tuple[Axis, ...], count: int) -> Proposal:
    """The products of the first `count` shapes of each of the `axes`."""
    sizes = [
        a.distinct - 1 if isinstance(a, CategoryAxis) else min(count, a.distinct - 1) for a in axes
    ]
    return Proposal(worth, prod(sizes), "product", axes, count, partial(_tensor, axes, count))


def _tensor(axes: tuple[Axis, ...], count: int) -> Term:
    """Levels that share a cell in the scan get their own functions here, in a sparse term."""
    many = [a for a in axes if isinstance(a, CategoryAxis) and a.distinct > CELLS]
    n = len(axes[0].cells)
    term = np.ones((1, n))
    for axis in axes:
        if axis not in many:
            term = products(term, axis.shapes(count))
    if not many:
        return term
    k, levels = len(term), [axis.distinct for axis in many]
    rows = np.ravel_multi_index([axis.codes for axis in many], levels)[:, None] * k + np.arange(k)
    entries = term.T.ravel(), rows.ravel(), np.arange(0, k * n + 1, k)
    return sparse.csc_array(entries, shape=(prod(levels) * k, n))
