"""Everything that depends on Z alone: its axes, the first regression basis, and the windows."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy.spatial import cKDTree

from pycimcc._base.columns import Column, Floats, Indices
from pycimcc._regression.axis import (
    CELLS,
    WAVES,
    Axis,
    CategoryAxis,
    NumericAxis,
    indicators,
)
from pycimcc._regression.span import CHUNK, Span, stack

# Past this many functions per column, the search for what a fit misses is the cheaper way.
MAX_FUNCTIONS = 12
# From this many rows on, what a scan cannot find is harmless, and the first basis can be small.
MANY_ROWS = 20_000
# The fewest functions that follow a sigmoid, and the fewest for which a spline is cubic.
FUNCTIONS_FOR_SIGMOID, FUNCTIONS_FOR_CUBIC = 5, 7
# Products of two columns start in the basis while there are this many rows for each.
ROWS_PER_PRODUCT = 30
# The joint cells of discrete columns start in the basis while they average this many rows: fewer
# if no column has more than FEW_VALUES, since no scan finds their interactions of high order.
ROWS_PER_CELL, ROWS_PER_COARSE_CELL, FEW_VALUES = 8, 3, 4
# The most joint cells: the basis holds a square matrix of this side.
MAX_JOINT_CELLS = 512
# Neighbours are sought among this many rows, or one in ROW_STRIDE, but at most the last number.
NEIGHBOUR_ROWS, ROW_STRIDE, MAX_NEIGHBOUR_ROWS = 1000, 25, 10_000


def functions_per_column(n: int, d: int) -> int:
    """The size of each column's first spline.

    Spare functions cost a share 1/n of the information each, while a missing one biases the
    test, so the rule is generous: about 2 n^(1/3) sqrt(d) functions in all, at most n / 3.
    """
    wanted = max(round(2 * n ** (1 / 3) / d**0.5), min(FUNCTIONS_FOR_SIGMOID, n // (5 * d)))
    most = MAX_FUNCTIONS if n < MANY_ROWS else FUNCTIONS_FOR_CUBIC
    return max(min(wanted, n // (3 * d), most), 1)


class Conditioning:
    """The columns of Z, prepared once for any number of X and Y."""

    def __init__(self, z: tuple[Column, ...], n: int) -> None:
        self.n = n
        functions = functions_per_column(n, max(len(z), 1))
        # A cubic with few knots would spend its freedom on the tails.
        degree = 3 if functions >= FUNCTIONS_FOR_CUBIC else min(functions, 2)
        self.intervals = functions - degree + 1
        self.axes: list[Axis] = [
            CategoryAxis(c.values.astype(np.intp)) if c.kind == "categorical"
            else NumericAxis(c.values, degree)
            for c in z
        ]  # fmt: skip
        # The products of two lines that end the first basis.
        self.products: list[tuple[Axis, Axis]] = []
        self.numeric = [axis for axis in self.axes if isinstance(axis, NumericAxis)]
        self.saturated, self.has_products = not z, True
        self.span = self._first_span()

    def _first_span(self) -> Span:
        """Lines, then splines and simple products, then categories."""
        lines = np.concatenate([np.ones((1, self.n)), *(a.shapes(1) for a in self.numeric)])
        span = Span.of(lines)
        if (cells := self._joint_cells()) is not None:
            self.saturated = True
            return span.extend(indicators(cells, int(cells.max()) + 1))
        terms = [axis.splines(self.intervals) for axis in self.numeric]
        terms += [indicators(a.codes, a.distinct) for a in self.axes if isinstance(a, CategoryAxis)]
        if thin := [term for term in terms if not isinstance(term, np.ndarray)]:
            span = span.extend(stack(thin))
        terms = [term for term in terms if isinstance(term, np.ndarray)]
        pairs = list(combinations(range(len(self.numeric)), 2))
        self.has_products = len(pairs) <= min(self.n / ROWS_PER_PRODUCT, MAX_FUNCTIONS)
        if self.has_products:
            self.products = list(combinations(self.numeric, 2))
            terms += [lines[None, i + 1] * lines[j + 1] for i, j in pairs]
        if not terms:
            return span
        full = terms[0] if len(terms) == 1 else np.concatenate(terms)
        terms.clear()
        span = span.extend(full)
        return span.compact() if self.n <= CHUNK and not thin else span

    def _joint_cells(self) -> Indices | None:
        """The number of each row's value of Z, if Z takes few enough values for a mean in each."""
        coarse = all(axis.distinct <= FEW_VALUES for axis in self.axes)
        limit = min(self.n // (ROWS_PER_COARSE_CELL if coarse else ROWS_PER_CELL), MAX_JOINT_CELLS)
        if not self.axes or any(axis.distinct > limit for axis in self.axes):
            return None
        cells = np.zeros(self.n, np.intp)
        for axis in self.axes:
            if isinstance(axis, CategoryAxis):
                codes = axis.codes
            else:
                codes = np.searchsorted(np.unique(axis.ordered), axis.values)
            found, cells = np.unique(cells * axis.distinct + codes, return_inverse=True)
            if len(found) > limit:
                return None
        return cells

    @property
    def nbytes(self) -> int:
        """About the memory held, with what is computed on demand."""
        entries = sum(term.size for term in self.span.terms) + self.span.weights.size
        return 8 * (entries + self.n * (1 + 8 * len(self.axes))) + 10_000

    @cached_property
    def neighbours(self) -> tuple[Indices, Indices]:
        """Some rows (m,), and the two rows (2, m) nearest to each in Z."""
        count = min(max(NEIGHBOUR_ROWS, self.n // ROW_STRIDE), MAX_NEIGHBOUR_ROWS, self.n)
        rows = np.arange(count) * self.n // count
        # Categories lie further apart than any two numbers.
        points = [
            np.tanh(a.values[rows] / 2) if isinstance(a, NumericAxis) else 10.0 * a.codes[rows]
            for a in self.axes
        ]
        tree = cKDTree(np.array(points).T, balanced_tree=False)
        nearest = tree.query(tree.data, 3, eps=0.5)[1]
        # Among tied rows, a row need not be its own first neighbour.
        itself = nearest[:, 1:] == np.arange(count)[:, None]
        return rows, rows[np.where(itself, nearest[:, :1], nearest[:, 1:]).T]

    @cached_property
    def waves(self) -> Floats:
        """Each axis's windows on its cells, (d, w, CELLS): a constant, then contrasts."""
        width = max([WAVES + 1, *(len(axis.waves) for axis in self.axes)])
        waves = np.zeros((len(self.axes), width, CELLS))
        for table, axis in zip(waves, self.axes, strict=True):
            table[: len(axis.waves)] = axis.waves
        return waves

    @property
    def cells(self) -> list[Indices]:
        """Each row's cell along each axis."""
        return [axis.cells for axis in self.axes]

    @property
    def unordered(self) -> tuple[bool, ...]:
        return tuple(isinstance(axis, CategoryAxis) for axis in self.axes)

    @cached_property
    def trends(self) -> Floats:
        """The first contrast of each axis at the rows, (d, n)."""
        return np.array([axis.waves[1, axis.cells] for axis in self.axes])

    @cached_property
    def cell_counts(self) -> Floats:
        """The rows in each cell of each axis, (d, CELLS)."""
        return np.array([np.bincount(axis.cells, None, CELLS) for axis in self.axes], float)

    def cell_sums(self, values: Iterable[Floats]) -> Floats:
        """The sums (d, CELLS, m) of m arrays (n,) over the cells of each axis."""
        sums = [[np.bincount(axis.cells, v, CELLS) for axis in self.axes] for v in values]
        return np.array(sums).transpose(1, 2, 0)
