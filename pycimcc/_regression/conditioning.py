"""Z, prepared once for any number of regressions, and the functions that each starts with."""

from __future__ import annotations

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
from pycimcc._regression.terms import Term
from pycimcc._regression.units import Cells, Units

# A spare function costs a share 1/n of the information, and a missing one biases the test. So a
# regression starts with one function for this many rows, whether it needs them or not.
ROWS_PER_FUNCTION = 10
# But with no more than this many for a column, and as many products: searching is then cheaper.
FIRST_SHAPES = 9
# Columns are kept until they are this close to collinear, since their difference may matter.
COLLINEAR_LINES = 1e-10


class Conditioning:
    """The `axes` of Z at its `units`, and the first `span`, with `shapes` of each numeric axis."""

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
        self.shapes: dict[NumericAxis, int] = {}
        self.size = units.evidence()
        if units.n <= max(self.size / ROWS_PER_FUNCTION, 1):
            self.span = Span.of(units, Cells(units, np.arange(units.n)))
        else:
            self.span = self._first_span()

    def _first_span(self) -> Span:
        """Categories and lines, as in a linear model, and what else the rows can afford."""
        units, n = self.units, self.units.n
        factors = [axis for axis in self.axes if isinstance(axis, CategoryAxis)]
        factors.sort(key=lambda axis: axis.distinct)
        span = Span.of(units, Cells(units, factors.pop().codes) if factors else None)
        linear = [a.shapes(1) for a in self.numeric] + [a.shapes(a.distinct) for a in factors]
        span = span.extend(linear, COLLINEAR_LINES)
        curved = [axis for axis in self.numeric if axis.distinct > 2]
        self.shapes = dict.fromkeys(self.numeric, 1)
        for axis in curved:
            rows = self.size if units.rows.groups is None else units.evidence(axis.codes)
            count = min(rows, n * ROWS_PER_FUNCTION / 2) / ROWS_PER_FUNCTION / len(curved)
            self.shapes[axis] = min(max(int(count), 1), FIRST_SHAPES)
        terms = [axis.shapes(count, skip=1) for axis, count in self.shapes.items() if count > 1]
        pairs = list(combinations(self.numeric, 2))
        if len(pairs) <= min(FIRST_SHAPES + 1, (units.rows.n_groups or self.size) / 30):
            terms += [_product(a, b) for a, b in pairs]
        return span.extend(terms)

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


def _product(a: NumericAxis, b: NumericAxis) -> Term:
    return Term(1, lambda rows: (a.line[rows] * b.line[rows])[None])
