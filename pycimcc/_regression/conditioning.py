"""Z, prepared once for any number of regressions, and the functions that each starts with."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations

import numpy as np

from pycimcc._base.columns import Column, Rows
from pycimcc._regression.axis import Axis, CategoryAxis, NumericAxis
from pycimcc._regression.curves import CurveScan
from pycimcc._regression.directions import Polynomials
from pycimcc._regression.neighbours import Neighbourhoods
from pycimcc._regression.products import ProductScan
from pycimcc._regression.span import Span
from pycimcc._regression.terms import CHUNK, Term, products
from pycimcc._regression.units import Cells, Units

# A spare function costs a share 1/n of the information, and a missing one biases the test. So a
# regression starts with a function, and a product of two columns, for so many rows, needed or not.
ROWS_PER_FUNCTION, ROWS_PER_PRODUCT = 10, 25
# But searching is cheaper than starting with more shapes of a column, more products, or surfaces
# of a higher level. A sample longer than a chunk starts with products of lines only.
FIRST_SHAPES, FIRST_PRODUCTS, FIRST_LEVEL = 7, 18, 3
# A column is skewed if its line explains less than this share of its squashed values.
SKEWED = 0.8
# Columns are kept until they are this close to collinear, since their difference may matter.
COLLINEAR_LINES = 1e-10


class Conditioning:
    """The `axes` of Z at its `units`, and the first `span`, with `shapes` of each numeric axis
    and surfaces of `level` over each pair of them.
    """

    def __init__(self, z: tuple[Column, ...], rows: Rows) -> None:
        orders = [np.argsort(column.values) for column in z]
        self.units = units = Units([column.values for column in z], orders, rows)
        self.axes: list[Axis] = [
            CategoryAxis(column.values[units.a_row].astype(np.intp), units)
            if column.kind == "categorical"
            else NumericAxis(column.values[units.a_row], units.sorted_by(order))
            for column, order in zip(z, orders, strict=True)
        ]
        self.numeric = [axis for axis in self.axes if isinstance(axis, NumericAxis)]
        self.shapes = dict.fromkeys(self.numeric, 1)
        self.level = 0
        self.size = units.evidence()
        if units.n <= max(self.size / ROWS_PER_FUNCTION, 1):
            self.span = Span.of(units, Cells(units, np.arange(units.n)))
        else:
            self.span = self._first_span()

    def _first_span(self) -> Span:
        """Categories and lines, as in a linear model, and what else the rows can afford."""
        units = self.units
        factors = [axis for axis in self.axes if isinstance(axis, CategoryAxis)]
        factors.sort(key=lambda axis: axis.distinct)
        span = Span.of(units, Cells(units, factors.pop().codes) if factors else None)
        linear = [a.shapes(1) for a in self.numeric] + [a.shapes(a.distinct) for a in factors]
        span = span.extend(linear, COLLINEAR_LINES)
        surfaces = self._first_surfaces()
        # Products of lines come on top of the budget, and larger surfaces out of it.
        spent = sum(term.size for term in surfaces) * (self.level > 1)
        return span.extend([term for term in (*self._first_curves(spent), *surfaces) if term.size])

    def _first_surfaces(self) -> list[Term]:
        """Surfaces over all pairs of numeric axes, of the highest `level` that is affordable."""
        pairs, chosen = list(combinations(self.numeric, 2)), []
        most = min(FIRST_PRODUCTS, (self.units.rows.n_groups or self.size) / ROWS_PER_PRODUCT)
        highest = FIRST_LEVEL if self.units.n <= CHUNK else 1
        for level in range(1, highest + 1) if len(pairs) <= most else ():
            surfaces = [_surface(*pair, level) for pair in pairs]
            if sum(term.size for term in surfaces) <= most:
                chosen, self.level = surfaces, level
        return chosen

    def _first_curves(self, spent: int) -> Iterator[Term]:
        """The `shapes` beyond the line. A column that varies only between groups gets fewer."""
        units, curved = self.units, [axis for axis in self.numeric if axis.distinct > 2]
        for axis in curved:
            rows = self.size if units.rows.groups is None else units.evidence(axis.codes)
            spare = min(rows / ROWS_PER_FUNCTION, units.n / 2) - spent
            count = self.shapes[axis] = min(max(int(spare / len(curved)), 1), FIRST_SHAPES)
            yield axis.shapes(count, skip=1)
            if count < 3 and axis.straightness < SKEWED:
                yield axis.shapes(3, skip=2)

    @property
    def saturated(self) -> bool:
        """Whether each value of Z has its own mean."""
        return self.span.rank >= self.units.n

    @cached_property
    def curves(self) -> CurveScan:
        return CurveScan(self.numeric, self.units)

    @cached_property
    def products(self) -> ProductScan:
        return ProductScan(self.axes, self.units)

    @cached_property
    def polynomials(self) -> Polynomials:
        return Polynomials(self.numeric, self.units)

    @cached_property
    def neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self.axes, self.span.cells, self.units)

    @property
    def nbytes(self) -> int:
        """About the memory held, with what is computed on demand."""
        per_unit = self.span.weights.shape[1] + 16 * len(self.axes) + 8
        return 8 * (per_unit * self.units.n + self.units.rows.n) + 100_000 * len(self.axes)


def _surface(a: NumericAxis, b: NumericAxis, level: int) -> Term:
    """The products of shapes up to a total degree of `level` + 1."""
    first, second = (axis.shapes(min(level, axis.distinct - 1)) for axis in (a, b))
    both = Term(0, lambda rows: np.concatenate([first.at(rows), second.at(rows)]))
    factors = [
        (i, first.size + j) for i in range(first.size) for j in range(second.size) if i + j < level
    ]
    return products(both, np.array(factors).T)
