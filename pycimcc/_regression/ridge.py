"""Curves along a slanted direction in Z, by projection pursuit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pycimcc._base.columns import Floats
from pycimcc._local.canonical import whitener
from pycimcc._regression.axis import NumericAxis, chebyshev
from pycimcc._regression.span import Span

# The degree of the curve while its direction is sought.
DEGREE = 9
# Gauss-Newton steps stop here, or when one gains less than a unit of chi-square.
MAX_STEPS = 8


class Ridge(NamedTuple):
    """A fitted curve: its chi-square `gain`, its `projection` (n,), and its `turns` (d, n).

    The turns are the derivatives of the curve by its direction. With them in the regression, an
    error in the direction matters only to second order.
    """

    gain: float
    projection: Floats
    turns: Floats


def best_ridge(target: Floats, span: Span, axes: Sequence[NumericAxis], needed: float) -> Ridge:
    """The curve that adds most to `span` for `target` (n,). It gives up far below `needed`."""
    n = len(target)
    lines = np.concatenate([axis.shapes(1) for axis in axes])
    lines -= lines.mean(1, keepdims=True)
    lines = whitener(lines @ lines.T / n).T @ lines
    residual = target[None].copy()
    span.remove_from(residual)
    starts = _starts(target - target.mean(), residual[0], lines)
    first = [_climb(residual[0], span, lines, start, 2) for start in starts]
    best = max(first, key=lambda ridge: ridge.gain)
    if best.gain < needed / 2:
        return best
    return _climb(residual[0], span, lines, lines @ best.projection, MAX_STEPS)


def _starts(centred: Floats, residual: Floats, lines: Floats) -> list[Floats]:
    """The direction of the mean slope, and those of the strongest second and third derivative."""
    slope = lines @ centred
    curved = centred - slope @ lines / len(centred)
    soft = np.tanh(lines / 2)
    sizes, directions = np.linalg.eigh((soft * curved) @ soft.T)
    third = np.concatenate([(soft * (residual * line)) @ soft.T for line in soft])
    return [slope, directions[:, np.abs(sizes).argmax()], np.linalg.eigh(third.T @ third)[1][:, -1]]


def _climb(residual: Floats, span: Span, lines: Floats, direction: Floats, steps: int) -> Ridge:
    """Alternate between the curve and its direction, and keep the best fit met."""
    n, total = len(residual), float(residual @ residual) + 1e-100
    best = Ridge(-np.inf, lines[0], lines)
    for step in range(1, steps + 1):
        direction = direction / (np.linalg.norm(direction) + 1e-300)
        index = direction @ lines
        t = np.tanh(index / 2.5)
        basis = chebyshev(t, np.empty((DEGREE, n)))
        span.remove_from(basis)
        curve = _solve(basis, residual)
        left = residual - curve @ basis
        remaining = float(left @ left)
        gain = (total - remaining) / (remaining + 1e-12 * total) * (n - span.rank - DEGREE)
        slope = np.polynomial.chebyshev.chebval(t, np.polynomial.chebyshev.chebder([0, *curve]))
        turns = slope * (1 - t * t) / 2.5 * lines
        settled = gain < best.gain + 1
        if gain > best.gain:
            best = Ridge(gain, index, turns)
        if settled or step == steps:
            break
        across = turns - np.outer(direction, direction @ turns)
        span.remove_from(across)
        direction = direction + _solve(np.concatenate([basis, across]), left)[DEGREE:]
    return best


def _solve(basis: Floats, values: Floats) -> Floats:
    """Least squares with a trace of ridge, since the rows of `basis` may be collinear."""
    gram = basis @ basis.T
    gram += (1e-7 * gram.trace() / len(gram) + 1e-9) * np.eye(len(gram))
    return np.asarray(np.linalg.solve(gram, basis @ values), float)
