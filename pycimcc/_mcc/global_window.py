"""The components in the window that holds every row."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from pycimcc._base.columns import Floats
from pycimcc._base.errors import InputError
from pycimcc._mcc.components import Component, Kind, Part
from pycimcc._mcc.residuals import Fit, block_rows
from pycimcc._regression.span import CHUNK, chunks

# Each component's block of X, block of Y, kind and prior weight. With those of the local windows
# the weights sum to one, and most of it lies on the simplest.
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
# A component holds a square matrix with one row per product.
MAX_PRODUCTS = 2500
# Small components are formed together, up to this many products, to save calls.
BATCH = 40


def global_parts(x: Fit, y: Fit) -> Iterator[Part]:
    """Every pairing of blocks that X and Y allow."""
    n, variance = x.scores.shape[1], x.variance * y.variance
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
    buffer = np.empty((size, min(n, CHUNK if size <= BATCH else CHUNK // 4)))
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
