"""A steep rise across a slanted or curved boundary in Z, fitted as one sigmoid of Z's basis."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pycimcc._base.columns import Floats
from pycimcc._local.canonical import whitener
from pycimcc._regression.ranks import quantiles
from pycimcc._regression.span import Span, inner

# The sigmoid starts at one of these quantiles of the fitted mean, with this slope per deviation.
START_LEVELS, START_SLOPE = np.array([0.04, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.96]), 2.5
# Marquardt's steps stop here, or when one gains less than a unit of chi-square.
MAX_STEPS = 25
# The first damping, and the factor by which it rises after a bad step and falls after a good one.
DAMPING, FACTOR = 0.01, 6.0
# With less damping than this, the steps would magnify rounding errors.
LEAST_DAMPING = 1e-4
# A sigmoid with less than this squared norm per row outside the span adds nothing to it.
INSIDE = 1e-7
# Derivatives with less than this share of their mean squared norm outside the span are left out.
# They absorb next to nothing, and would magnify rounding errors.
FAINT = 1e-3


class _Sigmoid(NamedTuple):
    """tanh(`argument`), its part `own` outside the span, its `height`, and the residual `left`."""

    argument: Floats
    own: Floats
    height: float
    left: Floats

    @property
    def loss(self) -> float:
        return float(self.left @ self.left) + 1e-100

    @property
    def slope(self) -> Floats:
        return 1 - np.tanh(self.argument) ** 2


def find_cliff(
    target: Floats, fitted: Floats, spans: tuple[Span, Span], basis: Floats, least: float
) -> Span | None:
    """The span with a sigmoid of a sum of the functions `basis` (k, n), and its derivatives.

    `spans` are the regression without and with its curve of the `fitted` mean. That mean places a
    boundary only roughly, so some rows fall on the wrong side. The derivatives live on the rows
    nearest to the boundary, and absorb those that still do. None if under `least` is to be gained.
    """
    span, linked = spans
    residual, bent = (s.regress(target)[0].residual for s in spans)
    starts = START_SLOPE * (fitted - quantiles(np.sort(fitted), START_LEVELS)[:, None])
    sigmoid = min(_sigmoids(starts, residual, span), key=lambda s: s.loss)
    size = len(basis)
    if _score(sigmoid.slope * basis, bent, linked) < size + max(np.sqrt(2 * size), least):
        return None
    sigmoid = _descend(sigmoid, residual, span, basis)
    if (bent @ bent / sigmoid.loss - 1) * (len(target) - span.rank - size) < size:
        return None
    span, turns = span.extend(np.tanh(sigmoid.argument)[None]), sigmoid.slope * basis
    faint = FAINT * np.vdot(turns, turns) / size
    span.remove_from(turns)
    sizes, directions = np.linalg.eigh(inner(turns, turns))
    return span.extend(directions[:, sizes > faint].T @ turns) if sizes[-1] > faint else span


def _sigmoids(arguments: Floats, residual: Floats, span: Span) -> list[_Sigmoid]:
    owns = np.tanh(arguments)
    span.remove_from(owns)
    heights = owns @ residual / (np.einsum("kn,kn->k", owns, owns) + INSIDE * len(residual))
    return list(map(_Sigmoid, arguments, owns, heights, residual - heights[:, None] * owns))


def _score(turns: Floats, residual: Floats, span: Span) -> float:
    """The chi-square that `turns` (k, n) gain, in units of the noise on the rows where they live.

    The descent overfits, and can split a steep but smooth binary outcome perfectly. This cannot.
    """
    span.remove_from(turns)
    turns = whitener(inner(turns, turns)).T @ turns
    leverage = np.einsum("kn,kn->n", turns, turns)
    noise = leverage @ residual**2 / max(len(turns), 1) / (1 - span.rank / len(residual))
    return float(np.square(turns @ residual).sum() / (noise + 1e-100))


def _descend(sigmoid: _Sigmoid, residual: Floats, span: Span, basis: Floats) -> _Sigmoid:
    """Move and steepen the sigmoid by Marquardt's method, with the span projected out."""
    n, damping, better = len(residual), DAMPING, True
    for _ in range(MAX_STEPS):
        if better:
            turns = sigmoid.height * sigmoid.slope * basis
            inside, along = span.coefficients(turns), turns @ sigmoid.own
            gram, gradient = inner(turns, turns), turns @ sigmoid.left
            unit = (gram.trace() / len(gram) + 1e-100) * np.eye(len(gram))
            gram -= inside @ inside.T
            gram -= np.outer(along, along) / (sigmoid.own @ sigmoid.own + INSIDE * n)
        step = np.linalg.solve(gram + damping * unit, gradient) @ basis
        (trial,) = _sigmoids((sigmoid.argument + step)[None], residual, span)
        gain = n * (1 - trial.loss / sigmoid.loss)
        if better := gain > 0:
            sigmoid = trial
            if gain < 1:
                break
        damping = max(damping / FACTOR, LEAST_DAMPING) if better else damping * FACTOR
    return sigmoid
