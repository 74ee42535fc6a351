"""The search for interactions: a surface over two columns, or a product of three."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from pycimcc._base.columns import Floats, Indices
from pycimcc._base.compiled import compiled
from pycimcc._regression.axis import Axis, NumericAxis
from pycimcc._regression.curves import UNITS_PER_SPARE
from pycimcc._regression.selection import PROMISING, Misfit, Proposal, bar
from pycimcc._regression.terms import CONSTANT, chunks, joined, orthonormaliser, products
from pycimcc._regression.units import Units, inner_products

# The numeric columns share this many functions in the scan. A factor has up to LEVELS.
WIDTH, LEVELS = 20, 60
# Products of three are sought among at most this many columns.
TRIPLE_COLUMNS = 8


class ProductScan:
    """A constant and the first shapes of each axis.

    A surface of level l holds their products of degree up to l + 1, so level 1 is the product of
    two lines. Categories have no order, so all of their shapes have degree one.
    """

    def __init__(self, axes: Sequence[Axis], units: Units) -> None:
        self._n, self._total, top = units.n, units.rows.total, max(WIDTH // len(axes), 1)
        ordered = [isinstance(axis, NumericAxis) for axis in axes]
        terms = [
            axis.shapes(min(top, axis.distinct - 1) if is_ordered else LEVELS)
            for axis, is_ordered in zip(axes, ordered, strict=True)
        ]
        self._term = joined([CONSTANT, *terms], units.n)
        self._edges = np.cumsum([1, *(term.size for term in terms)])
        degrees = (
            1 + o * k for term, o in zip(terms, ordered, strict=True) for k in range(term.size)
        )
        self._degree = np.array([0, *degrees])
        gram = inner_products(self._term.at, units) / self._total
        self._weights = _orthonormal_by_axis(gram, self._edges)

    def propose(self, misfit: Misfit, levels: Indices) -> Iterator[Proposal]:
        """The promising surfaces. `levels` (d, d) holds those that the pairs already have."""
        edges, d = self._edges, len(levels)
        moments = np.zeros((len(misfit.sums), self._term.size, self._term.size))
        triples = np.zeros((d * (d <= TRIPLE_COLUMNS),) * 3)
        for part in chunks(self._n):
            _add_moments(
                self._term.at(part), edges, self._degree, misfit.sums, part.start, moments, triples
            )
        energy = np.square(self._weights @ moments @ self._weights.T) / self._total
        strictness, spare = misfit.strictness(d * (d - 1)), self._n // UNITS_PER_SPARE
        best, gains = _best_levels(
            energy, edges, self._degree, levels, strictness, misfit.harmless, spare
        )
        for a, b in zip(*best.nonzero(), strict=True):
            degree = np.add.outer(*(self._degree[edges[j] : edges[j + 1]] for j in (a, b))) - 1
            first, second = ((degree > levels[a, b]) & (degree <= best[a, b])).nonzero()
            term = products(self._term, np.array([edges[a] + first, edges[b] + second]))
            taken = partial(levels.__setitem__, (a, b), best[a, b])
            yield Proposal("product", term, gains[a, b], strictness, taken)
        if 2 < d <= TRIPLE_COLUMNS:
            at = np.unravel_index(np.abs(triples).argmax(), triples.shape)
            gain, strictness = (
                triples[at] ** 2 / self._total,
                misfit.strictness(d * (d - 1) * (d - 2) / 2),
            )
            if gain > PROMISING * bar(1.0, strictness, misfit.harmless):
                yield Proposal(
                    "product", products(self._term, edges[list(at), None]), gain, strictness
                )


@compiled
def _orthonormal_by_axis(gram: Floats, edges: Indices) -> Floats:
    """Weights that centre the functions, and make those of each axis orthonormal in turn."""
    size = len(gram)
    centred, weights = np.empty((size, size)), np.zeros((size, size))
    for i in range(size):
        for j in range(size):
            centred[i, j] = gram[i, j] - gram[0, i] * gram[0, j]
    for a in range(len(edges) - 1):
        own = orthonormaliser(centred, edges[a], edges[a + 1], 1e-6)
        for r in range(len(own)):
            for i in range(own.shape[1]):
                weights[edges[a] + r, edges[a] + i] = own[r, i]
                weights[edges[a] + r, 0] -= own[r, i] * gram[0, edges[a] + i]
    return weights


@compiled
def _best_levels(
    energy: Floats,
    edges: Indices,
    degree: Indices,
    present: Indices,
    strictness: float,
    harmless: float,
    spare: int,
) -> tuple[Indices, Floats]:
    """For each pair of axes: the level by Akaike's criterion, or 0 if none promises, and its gain.

    The next level is taken in its place if that has at most `spare` more functions.
    """
    d = len(present)
    best, gains = np.zeros((d, d), np.intp), np.zeros((d, d))
    for a in range(d):
        for b in range(a + 1, d):
            top = max(degree[edges[a + 1] - 1], degree[edges[b + 1] - 1])
            table = np.zeros((len(energy) + 1, 2 * top + 1))
            for i in range(edges[a], edges[a + 1]):
                for j in range(edges[b], edges[b + 1]):
                    table[-1, degree[i] + degree[j] - 1] += 1
                    for s in range(len(energy)):
                        table[s, degree[i] + degree[j] - 1] += energy[s, i, j]
            promising, most = False, 0.0
            for s in range(len(energy)):
                gain, freedom = 0.0, 0.0
                for level in range(1, top + 1):
                    gain += table[s, level]
                    if level > present[a, b]:
                        freedom += table[-1, level]
                        promising |= (
                            gain
                            > PROMISING * bar(freedom, strictness, harmless)
                            + (1 - PROMISING) * freedom
                        )
                        if gain - 2 * freedom > most:
                            best[a, b] = min(level + (table[-1, level + 1] <= spare), top)
                            gains[a, b], most = gain, gain - 2 * freedom
            best[a, b] *= promising
    return best, gains


@compiled
def _add_moments(
    values: Floats,
    edges: Indices,
    degree: Indices,
    sums: Floats,
    start: int,
    pairs: Floats,
    triples: Floats,
) -> None:
    """Add the products of `sums` (m, units from `start`) and the functions that surfaces use.

    `pairs` (m, w, w) gets those of two functions, and `triples` those of three lines.
    """
    n = values.shape[1]
    weighted = np.empty(n)
    for s in range(len(sums)):
        for a in range(len(edges) - 1):
            for i in range(edges[a], edges[a + 1]):
                own, total = sums[s, start : start + n], 0.0
                for k in range(n):
                    weighted[k] = own[k] * values[i, k]
                    total += weighted[k]
                pairs[s, 0, i] += total
                pairs[s, i, 0] += total
                for b in range(a + 1, len(edges) - 1):
                    top = max(degree[edges[a + 1] - 1], degree[edges[b + 1] - 1])
                    for j in range(edges[b], edges[b + 1]):
                        if degree[i] + degree[j] <= top + 1:
                            total = 0.0
                            for k in range(n):
                                total += weighted[k] * values[j, k]
                            pairs[s, i, j] += total
                    for c in range(b + 1, len(triples) if s == 0 and i == edges[a] else 0):
                        u, v, total = values[edges[b]], values[edges[c]], 0.0
                        for k in range(n):
                            total += weighted[k] * u[k] * v[k]
                        triples[a, b, c] += total
