"""The basis functions of one column of X or Y, before they are regressed on Z."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pycimcc._base.columns import Column, Floats
from pycimcc._mcc.normal_scores import normal_scores
from pycimcc._regression.axis import chebyshev, fold_levels
from pycimcc._regression.ranks import on_grid, tie_counts
from pycimcc._regression.span import Regression, Span

# Location and scale are left in a column that has more than this share of its rows at one value:
# less its mean, such a value would be a function of Z alone.
MAX_ATOM = 0.2
# Rounding steps, in residual standard deviations, beyond which the adjusted value carries a
# sawtooth in Z: first into its shape scores, then into all of them.
STEP_FOR_SHAPE, STEP_FOR_SPREAD = 0.6, 1.3
# Steps may be coarse in one part of the range only, as among low counts. Their sawtooth biases
# the test once it is in this many rows per sqrt(n).
COARSE_ROWS = 10
# Categories past this number, or past one per ROWS_PER_LEVEL rows, share indicators.
MAX_LEVELS, ROWS_PER_LEVEL = 40, 10
# The highest half-wave of the adjusted value, and of the value itself.
SHAPE_WAVES, MARGINAL_WAVES = 6, 8
# Waves of the value itself are used only if Z leaves this share of its variance. With less they
# are nearly functions of Z, and their residuals are mostly the regression's error.
MIN_FREE_SHARE = 0.1
# tanh(1.35 v) is close to -cos(pi Phi(v)), so its Chebyshev polynomials are nearly orthogonal.
SQUASH = 1.35
# The scale moves at most this far from its mean, in logarithms.
MAX_LOG_SCALE = 3.0
# A residual with less than this share of the variance is rounding error.
EXACT_FIT = 1e-12


class Scores(NamedTuple):
    """Basis functions `values` (k, n), in blocks of `sizes`: trend, spread, shape, marginal.

    `adjusted` tells whether the first three blocks are free of location and scale, and `free`
    is then the share of the column's variance that Z left.
    """

    values: Floats
    sizes: tuple[int, int, int, int]
    adjusted: bool = False
    free: float = 1.0


class CategoryScorer:
    """Indicators of the levels, from the second most frequent on."""

    reading = "categorical"

    def __init__(self, column: Column) -> None:
        size = min(len(column.levels), MAX_LEVELS, max(len(column.values) // ROWS_PER_LEVEL, 2))
        codes = fold_levels(column.values.astype(np.intp), size)
        self._members = codes == np.arange(1, size)[:, None]
        if size < len(column.levels):
            self.reading = f"categorical, merged into {size} groups"

    def target(self, span: Span) -> Regression:
        """The regression of the combination of indicators that Z predicts best."""
        centred = self._members - self._members.mean(1, keepdims=True)
        direction = np.linalg.svd(span.coefficients(centred), full_matrices=False)[0][:, 0]
        return span.regress(direction * np.copysign(1, direction.sum()) @ centred)[0]

    def scores(self, span: Span, target: Regression) -> Scores:
        return Scores(self._members.astype(float), (len(self._members), 0, 0, 0))


class NumberScorer:
    """Trend, spread and shape of a numeric or ordered column."""

    def __init__(self, column: Column) -> None:
        n = len(column.values)
        grid = on_grid(column.values)
        ordered = grid.ordered if grid else np.sort(column.values)
        centre, spread = ordered[n // 2], ordered[-1] - ordered[0]
        self._raw: Floats = (column.values - centre) / spread
        self._normal = normal_scores(self._raw, (ordered - centre) / spread)
        ties = np.ones(1) if grid else tie_counts(ordered)
        self._distinct = n if grid else len(ties)
        self.reading, self._free = "continuous", 1.0
        if ties.max() > MAX_ATOM * n:
            self.reading = "binary" if self._distinct == 2 else "discrete"

    def target(self, span: Span) -> Regression:
        """The regression of the column or of its normal scores, whichever fits the better.

        A sum of effects stays a sum only on the first scale; skewed and heavy-tailed columns
        need the second. The criterion is a heavy-tailed likelihood, with the map's Jacobian.
        """
        if self.reading != "continuous":
            return span.regress(self._normal.values)[0]
        raw, normal = span.regress(self._raw, self._normal.values)
        self._free = float(normal.residual @ normal.residual / (normal.values @ normal.values))
        errors = [2 * np.log(np.sqrt(np.abs(fit.residual)).sum() + 1e-150) for fit in (raw, normal)]
        return raw if errors[0] < errors[1] - self._normal.log_slope else normal

    def scores(self, span: Span, target: Regression) -> Scores:
        """Scores of the adjusted value if location and scale can be removed, else of the value."""
        n, normal = len(target.values), self._normal.values
        if self.reading == "continuous":
            left = target.residual @ target.residual / n
            free = float(left / target.values.var())
            if free < EXACT_FIT:
                return Scores(target.values[None].copy(), (1, 0, 0, 0))
            step = self._rounding_step(target.values / left**0.5)
            if step < STEP_FOR_SPREAD:
                free = min(free, self._free)
                adjusted = _standardise(target.residual, span)
                v = normal_scores(adjusted).values
                if step > STEP_FOR_SHAPE:
                    return Scores(_waves(v, np.empty((2, n))), (1, 1, 0, 0), True, free)
                marginal = MARGINAL_WAVES - 1 if free > MIN_FREE_SHARE else 0
                values = np.empty((SHAPE_WAVES + marginal, n))
                if marginal:  # Its first wave is overwritten: the trend stands in for it.
                    chebyshev(np.tanh(SQUASH * normal), values[SHAPE_WAVES - 1 :])
                _waves(v, values[:SHAPE_WAVES])
                return Scores(values, (1, 1, SHAPE_WAVES - 2, marginal), True, free)
            self.reading = "discrete"
        count = min(self._distinct - 1, SHAPE_WAVES)
        sizes = 1, min(count - 1, 1), max(count - 2, 0), 0
        return Scores(_waves(normal, np.empty((count, n))), sizes)

    def _rounding_step(self, target: Floats) -> float:
        """The gap between neighbouring values of `target` (n,), whose residual has variance one.

        It is their mean, or a larger one that many rows have among the normal scores, where the
        noise is more even. It is 0 if most values occur once.
        """
        n, normal = len(target), self._normal.values
        if self._distinct > n / 2:
            return 0.0
        values, first, counts = np.unique(target, return_index=True, return_counts=True)
        rows = np.minimum(counts[1:], counts[:-1])
        gaps = np.diff(normal[first]) / np.sqrt(self._free * (normal @ normal) / n + EXACT_FIT)
        order = np.argsort(-gaps)
        common = gaps[order][rows[order].cumsum() > COARSE_ROWS * n**0.5]
        return float(common.max(initial=np.diff(values) @ rows / n))


def _waves(v: Floats, out: Floats) -> Floats:
    """Fill `out` (k, n) with v, a spread score, and half-waves 3 to k of the normal scores v.

    The spread score sqrt(1 + v^2) has correlation 0.98 with v^2, and far lighter tails.
    """
    if len(out) > 2:
        chebyshev(np.tanh(SQUASH * v), out)
    out[0] = v
    if len(out) > 1:
        np.sqrt(1 + v * v, out=out[1])
    return out


def _standardise(residual: Floats, span: Span) -> Floats:
    """Divide `residual` (n,) by its scale given Z, and undo the shrinkage due to leverage."""
    n = len(residual)
    residual = residual / np.sqrt(np.maximum(1 - span.leverage, 0.1))
    size = np.abs(residual)
    size = np.log(size + 0.2 * (np.sqrt(size).sum() / n) ** 2)
    size -= size.sum() / n
    coefficients = span.coefficients(size[None])[0]
    noise = (size @ size - coefficients @ coefficients) / max(n - span.rank, 1)
    # James-Stein shrinkage, term by term: a constant scale is left alone.
    ranks = np.array(span.ranks)
    term = np.arange(len(ranks)).repeat(ranks)
    energy = np.bincount(term, coefficients**2, len(ranks)) + 1e-300
    keep = np.maximum(1 - noise * (ranks + np.sqrt(2 * ranks)) / energy, 0)
    if keep.any():
        log_scale = span.evaluate((coefficients * keep[term])[None])[0]
        residual *= np.exp(-log_scale.clip(-MAX_LOG_SCALE, MAX_LOG_SCALE))
    return np.asarray(residual)
