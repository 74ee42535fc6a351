"""One direction in Z: its ranks, its bins, and the functions of it that a regression may use."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline

from pycimcc._base.columns import Floats, Indices
from pycimcc._regression.ranks import LONG, on_grid, quantiles, tie_counts
from pycimcc._regression.span import Term, chunks

# Windows are constant on this many cells of equal count: four cells to each half-wave.
CELLS = 32
# Windows resolve up to this many half-waves over the ranks of a column.
WAVES = 8
# Scans along an axis have at most this resolution.
MAX_BINS = 4096
# Polynomial terms stop growing this many spreads from the median, so outliers cannot own them.
REACH = 6.0
# A term with more entries than this is stored as a sparse matrix.
DENSE_ENTRIES = 1_000_000
# Up to this many splines are faster dense at any n. Truncated powers give them to ten digits
# if their range is at most EVEN times their shortest interval.
FEW_SPLINES, EVEN = 13, 200


def bin_count(n: int) -> int:
    """The number of fine bins: a power of two, with at most two rows per bin if n is small."""
    return min(MAX_BINS, max(4 * CELLS, 1 << (n - 1).bit_length() - 1))


def knot_levels(intervals: int) -> Floats:
    """Quantile levels (intervals + 1,) of the knots, closer in the tails, where rows are sparse."""
    return (1 - np.cos(np.pi * np.arange(intervals + 1) / intervals)) / 2


def chebyshev(t: Floats, out: Floats) -> Floats:
    """Fill `out` (k, n) with T_1(t), ..., T_k(t): the half-waves cos(j arccos t)."""
    twice = 2 * t
    out[0] = t
    for j in range(1, len(out)):
        np.multiply(twice, out[j - 1], out=out[j])
        out[j] -= out[j - 2] if j > 1 else 1.0
    return out


def shapes(values: Floats, count: int) -> Floats:
    """Of standardised `values` (n,): a line, a parabola and rising half-waves, (count, n)."""
    table = np.empty((count, len(values)))
    line = values.clip(-REACH, REACH, out=table[0])
    if count > 1:
        np.square(line, out=table[1])
    if count > 2:
        chebyshev(np.tanh(line), table[2:])
    return table


def indicators(codes: Indices, size: int) -> Term:
    """One row per code, (size, n)."""
    n = len(codes)
    if size * n <= DENSE_ENTRIES:
        return (codes == np.arange(size)[:, None]).astype(float)
    return sparse.csc_array((np.ones(n), codes, np.arange(n + 1)), shape=(size, n))


def fold_levels(codes: Indices, size: int) -> Indices:
    """Renumber levels from the most frequent on; past `size`, they share numbers in turn."""
    counts = np.bincount(codes)
    return (np.argsort(np.argsort(-counts, kind="stable")) % size)[codes]


def orthonormal_table(functions: Floats, shares: Floats) -> Floats:
    """Gram-Schmidt on `functions` (k, CELLS) under the cell `shares`, with zeros past the rank."""
    used = np.flatnonzero(shares)
    rank, root = min(len(functions), len(used)), np.sqrt(shares[used])
    table = np.zeros(functions.shape)
    table[:rank, used] = np.linalg.qr((functions[:rank, used] * root).T)[0].T / root
    table[0] = 1.0
    return table


_DECILES = np.array([0.1, 0.5, 0.9])
_COSINES = np.cos(np.pi * np.outer(np.arange(WAVES + 1), np.arange(CELLS) + 0.5) / CELLS)


class NumericAxis:
    """A numeric or ordered column, or a fitted function of several. Ties share their rank, and
    values within `tolerance` of each other count as tied.

    All its splines have one `degree`, so that a finer one contains the coarser.
    """

    def __init__(self, values: Floats, degree: int = 3, tolerance: float = 0.0) -> None:
        n, self.degree = len(values), degree
        self._raw = values
        if grid := on_grid(values):
            ordered, self.distinct = grid.ordered, n
            bin_of_value, self.counts, self.waves = _binning(grid.counts)
            self.bins: Indices = bin_of_value.take(grid.keys)
        else:
            ordered = values[self.order]
            ties = tie_counts(ordered, tolerance)
            self.distinct, self.bins = len(ties), np.empty(n, np.intp)
            untied = self.distinct == n < LONG
            bin_of_value, self.counts, self.waves = _untied(n) if untied else _binning(ties)
            self.bins[self.order] = bin_of_value.repeat(ties)
            if tolerance and self.distinct < n:
                ordered, values = ordered[ties.cumsum() - 1].repeat(ties), np.empty(n)
                values[self.order] = ordered
        self.cells: Indices = self.bins >> (bin_count(n) // CELLS).bit_length() - 1

        low, self.centre, high = quantiles(ordered, _DECILES)
        # 2.56 standard deviations lie between the outer deciles of a normal law.
        self.spread = (high - low) / 2.56 or ordered[-1] - ordered[0] or 1.0
        self.values: Floats = (values - self.centre) / self.spread
        self.ordered: Floats = (ordered - self.centre) / self.spread
        self._raw = self.values

    @cached_property
    def order(self) -> Indices:
        """The rows from the least value to the greatest."""
        return np.argsort(self._raw)

    def shapes(self, count: int) -> Floats:
        """The first `count` shapes, or as many as the distinct values allow."""
        return shapes(self.values, min(count, self.distinct - 1))

    def splines(self, intervals: int) -> Term:
        """B-splines with knots at quantiles, or indicators if they would be no fewer."""
        degree = self.degree
        if self.distinct <= intervals + degree:
            levels = np.unique(self.ordered)
            return indicators(np.searchsorted(levels, self.values), len(levels))
        knots = quantiles(self.ordered, knot_levels(intervals))
        knots[0], knots[-1] = self.ordered[0], self.ordered[-1]
        knots = knots[np.concatenate([[True], knots[1:] > knots[:-1]])]
        knots = np.concatenate([knots[:1].repeat(degree), knots, knots[-1:].repeat(degree)])
        size = len(knots) - degree - 1
        n = len(self.values)
        if (
            n >= LONG
            and size <= FEW_SPLINES
            and np.ptp(knots) < EVEN * np.diff(np.unique(knots)).min()
        ):
            return _long_splines(self.values, knots, degree)
        if size * n <= DENSE_ENTRIES:
            return BSpline.construct_fast(knots, np.eye(size), degree)(self.values).T
        return BSpline.design_matrix(self.values, knots, degree, extrapolate=True).T


class CategoryAxis:
    """A column of categories, or the side of a jump on which a row lies."""

    def __init__(self, codes: Indices) -> None:
        self.codes, self.distinct = codes, int(codes.max()) + 1
        self.cells = fold_levels(codes, CELLS)

    @cached_property
    def waves(self) -> Floats:
        """A constant and contrasts between the cells, (min(levels, CELLS), CELLS)."""
        functions = np.eye(min(self.distinct, CELLS), CELLS, -1)
        functions[0] = 1.0
        return orthonormal_table(functions, np.bincount(self.cells, None, CELLS) / len(self.cells))

    def shapes(self, count: int) -> Floats:
        """Every contrast: categories have no order by which to take the first `count`."""
        return self.waves[1:, self.cells]


Axis = NumericAxis | CategoryAxis


def _binning(ties: Indices) -> tuple[Indices, Floats, Floats]:
    """Bins by midrank, for sorted values that occur `ties` times each.

    Returns the bin of each value, the rows in each bin, and half-waves (WAVES + 1, CELLS).
    """
    n = int(ties.sum())
    bins = bin_count(n)
    bin_of_value = np.minimum((2 * ties.cumsum() - ties) * bins // (2 * n), bins - 1)
    counts = np.asarray(np.bincount(bin_of_value, ties, bins), float)
    return bin_of_value, counts, orthonormal_table(_COSINES, counts.reshape(CELLS, -1).sum(1) / n)


@lru_cache(maxsize=8)
def _untied(n: int) -> tuple[Indices, Floats, Floats]:
    return _binning(np.ones(n, np.intp))


def _long_splines(values: Floats, knots: Floats, degree: int) -> Floats:
    """B-splines (size, n) as combinations of truncated powers, which need no search for knots."""
    size = len(knots) - degree - 1
    inner = knots[degree + 1 : -degree - 1, None]
    outward = np.where(inner < 0, -1.0, 1.0)

    def powers(v: Floats) -> Floats:
        table = np.empty((size, len(v)))
        table[0] = 1.0
        for power in range(1, degree + 1):
            np.multiply(table[power - 1], v, out=table[power])
        table[degree + 1 :] = beyond = np.maximum((v - inner) * outward, 0)
        for _ in range(degree - 1):
            table[degree + 1 :] *= beyond
        return table

    sites = np.convolve(knots[1:-1], np.ones(degree) / degree, "valid")
    change = np.linalg.solve(powers(sites).T, BSpline(knots, np.eye(size), degree)(sites)).T
    splines = np.empty((size, len(values)))
    for rows in chunks(len(values)):
        np.matmul(change, powers(values[rows]), out=splines[:, rows])
    return splines
