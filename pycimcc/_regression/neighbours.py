"""Cells of rows that are close in Z. Their means take up what no term has followed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from pycimcc._base.columns import Floats, Indices
from pycimcc._base.compiled import compiled
from pycimcc._regression.axis import Axis, NumericAxis
from pycimcc._regression.selection import Misfit, bar
from pycimcc._regression.units import Cells, Units

# The bits of a unit's key, and the most that one axis gets.
KEY_BITS, AXIS_BITS = 62, 14
# Cells hold about 3, 9, 27, ... units, up to this many sizes.
SIZES = 4
# Cells are used when the residuals within them agree by this many standard errors.
AGREEMENT = 2.8, 1.7, 2.0, 2.0
# They must leave this share of the rows free.
FREE_SHARE = 0.3
# Rows of one unit that hardly ever differ are copies, and their agreement says nothing of Z. This
# share of them must differ in a continuous column, and in a discrete one.
DIFFERING = {True: 0.75, False: 0.1}


class Neighbourhoods:
    """Nested partitions of the units, within the `given` cells.

    Z is halved along each axis in turn, which puts the units in an order. A cell is a run in that
    order, and `_sizes` says for each place how many partitions start a cell there.
    """

    def __init__(self, axes: Sequence[Axis], given: Cells | None, units: Units) -> None:
        self._units, free = units, KEY_BITS - (given.n.bit_length() if given else 0)
        bits = max(min(free // len(axes), AXIS_BITS), 1)
        axes = axes[: free // bits]
        d, key = len(axes), np.zeros(units.n, np.intp)
        for j, axis in enumerate(axes):
            _interleave(_places(axis), _spread_bits(bits, d), d - 1 - j, key)
        if given:
            key |= given.codes << bits * d
        self._order = np.argsort(key)
        self._sizes, self._counts = _cut(key[self._order], bits * d)

    def choose(self, misfit: Misfit) -> tuple[Cells | None, float]:
        """The smallest cells whose residuals agree more than in the next larger ones.

        The cells are one size smaller still if that costs little. Also returns the correlation
        within the very smallest, if even they agree more than the next.
        """
        units, span = self._units, misfit.span
        most = (1 - FREE_SHARE) * units.rows.total - len(span.weights)
        if units.of_row is not None and units.n < most and _rows_of_a_unit_agree(misfit):
            return Cells(units, np.arange(units.n)), 0.0
        excess, variance = self._agreement(misfit)
        pairs = units.n - self._counts + 1e-9
        nearest = excess[0] / pairs[0]
        excess[0] -= excess[1] * pairs[0] / pairs[1]
        variance[0] = np.maximum(variance[0] - variance[1] / 2, variance[0] / 2)
        variance *= _repeats(misfit)
        agreed = [
            _significant(*test, misfit.harmless)
            for test in zip(excess, variance, AGREEMENT, strict=True)
        ]
        rough = float(agreed[0] * nearest.max())
        for size in np.flatnonzero(np.array(agreed) & (self._counts < most)).tolist()[:1]:
            codes = np.empty(units.n, np.intp)
            codes[self._order] = (self._sizes > size - (size > 1)).cumsum() - 1
            return Cells(units, codes), rough
        return None, rough

    def _agreement(self, misfit: Misfit) -> Floats:
        """The sum of the products of independent residuals within cells, each over its cell's
        weight, and its variance: (2, SIZES, m).
        """
        units, rows, span = self._units, self._units.rows, misfit.span
        # The regression has taken from each sum about what it would give for a function that
        # mixes the whole basis evenly.
        probe = (
            span.evaluate((-1.0) ** np.arange(span.rank)[None])
            * (units.n / (units.n - span.rank + 1)) ** 0.5
        )
        sums = np.concatenate([misfit.scaled, probe])
        if rows.groups is None:
            sums = sums if units.roots is None else sums * units.roots
            found = _pair_sums(sums, units.all_weights, self._order, self._sizes, _NO_GROUPS)
        else:
            place = np.empty(units.n, np.intp)
            place[self._order] = np.arange(units.n)
            order = np.argsort(place := units.at_rows(place))
            sizes = self._sizes[place[order]] * (np.diff(place[order], prepend=-1) > 0)
            sums = rows.weigh(
                np.concatenate(
                    [misfit.response.scores / misfit.noise[:, None], units.unscaled(probe)]
                )
            )
            found = _pair_sums(sums, rows.weigh(np.ones(rows.n)), order, sizes, rows.groups.copy())
        found[0] += found[0, :, -1:]
        return found[..., :-1]


_NO_GROUPS = np.empty(0, np.intp)


def _rows_of_a_unit_agree(misfit: Misfit) -> bool:
    """Whether independent rows with the same Z have more alike residuals than chance gives."""
    units, scores, rows = misfit.span.units, misfit.response.scores, misfit.span.units.rows
    sums, weights = misfit.sums * misfit.noise[:, None], units.all_weights
    own = units.sums(squares := scores * scores)
    differing = own[0] - sums[0] ** 2 / weights > 1e-9 * own[0]
    repeated = np.bincount(units.of_row, rows.weights if rows.counted else None) > 1  # type: ignore[arg-type]
    if differing @ weights <= DIFFERING[misfit.response.even] * (repeated @ weights):
        return False
    if rows.independent:
        fourth = units.sums(squares * squares)
    else:
        unit = units.at_rows(np.arange(units.n))
        keys = np.arange(rows.n) if rows.groups is None else rows.groups
        found, inverse = np.unique(keys * units.n + unit, return_inverse=True)
        squares = np.square([np.bincount(inverse, v) for v in rows.weigh(scores)], dtype=float)
        in_units = [[np.bincount(found % units.n, v) for v in squares**k] for k in (1, 2)]
        own, fourth = np.array(in_units, float)
    excess, variance = (sums * sums - own) @ (1 / weights), 2 * (own * own - fourth) @ weights**-2
    return _significant(excess, variance * _repeats(misfit), AGREEMENT[0], misfit.harmless)


def _repeats(misfit: Misfit) -> Floats | float:
    """The factor on the variance of a sum over cells, since two groups may meet in many."""
    rows = misfit.span.units.rows
    if rows.groups is None:
        return 1.0
    return np.asarray(1 + np.minimum(misfit.between, 1) ** 2 * (rows.typical_group - 1))


def _significant(excess: Floats, variance: Floats, strictness: float, harmless: float) -> bool:
    """Whether any `excess` (m,) passes, as that of a chi-square with its `variance`."""
    freedom = np.maximum(variance / 2, 1).tolist()
    return any(e + f > bar(f, strictness, harmless) for e, f in zip(excess, freedom, strict=True))


def _places(axis: Axis) -> Floats:
    """Each unit's place along the axis, in [-1, 1]."""
    if isinstance(axis, NumericAxis):
        return axis.squashed
    return (2 * axis.codes + 1) / axis.distinct - 1


@lru_cache(maxsize=32)
def _spread_bits(bits: int, d: int) -> Indices:
    """Each number of so many `bits`, with d - 1 zeros put between them."""
    return np.asarray(sum((np.arange(2**bits) >> bit & 1) << bit * d for bit in range(bits)))


@compiled
def _interleave(places: Floats, spread: Indices, shift: int, key: Indices) -> None:
    # The factor keeps the middle value of a symmetric column off the edge of a half.
    factor = 0.4999 * len(spread)
    for i in range(len(key)):
        key[i] |= spread[int((places[i] + 1) * factor)] << shift


@compiled
def _cut(keys: Indices, bits: int) -> tuple[Indices, Indices]:
    """How many partitions start a cell at each of the sorted `keys`, and their numbers of cells.

    The higher the bit in which two keys differ, the earlier the halving between them. Each
    partition keeps the halvings of the last that are earlier than their neighbours.
    """
    n = len(keys)
    sizes, counts, places = np.zeros(n, np.intp), np.zeros(SIZES, np.intp), np.empty(n, np.intp)
    for i in range(n):
        places[i] = i
    for size in range(SIZES):
        kept, before = 0, 0
        for j in range(n):
            i, after = places[j], places[min(j + 1, n - 1)]
            own = keys[i] ^ keys[i - 1] if i else 1 << KEY_BITS
            later = keys[after] ^ keys[after - 1] if j + 1 < n else 0
            if own >> bits or (own > before and own > later):
                places[kept], sizes[i] = i, size + 1
                kept += 1
            before = own
        n = counts[size] = kept
    return sizes, counts


@compiled
def _pair_sums(
    sums: Floats, weights: Floats, order: Indices, sizes: Indices, groups: Indices
) -> Floats:
    n = len(order)
    out, in_group = np.zeros((2, SIZES, len(sums))), np.zeros(len(groups))
    values, mass = np.empty(n), np.empty(n)
    for s in range(len(sums)):
        for i in range(n):
            values[i], mass[i] = sums[s, order[i]], weights[order[i]]
        for size in range(SIZES):
            start = 0
            for stop in range(1, n + 1):
                if stop < n and sizes[stop] <= size:
                    continue
                total, squares, fourths, weight = 0.0, 0.0, 0.0, 0.0
                for i in range(start, stop if len(groups) else start):
                    in_group[groups[order[i]]] += values[i]
                for i in range(start, stop):
                    value = values[i]
                    if len(groups):
                        value, in_group[groups[order[i]]] = in_group[groups[order[i]]], 0.0
                    total, weight = total + value, weight + mass[i]
                    squares, fourths = squares + value * value, fourths + (value * value) ** 2
                out[0, size, s] += (total * total - squares) / weight
                out[1, size, s] += 2 * max(squares * squares - fourths, 0.0) / (weight * weight)
                start = stop
    return out
