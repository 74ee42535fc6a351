"""One statistic from the p-values of many components, and its null law.

Each p-value becomes a quantile of Landau's law, about 1 / p. That law is stable: a weighted mean
of independent quantiles, less the entropy of the weights, follows it again. Its tail is so heavy
that the largest term decides, so dependence between components changes the tail little, and a
p-value near 1 cannot cancel a small one.
"""

from __future__ import annotations

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pycimcc._base.columns import Floats
from pycimcc._results.null_laws import NullLaw, as_probabilities, scalar_or_array

# Landau's X is shifted to be nearly always positive, so that asinh(X) has a single mode.
SHIFT = 3.0
# The table of the law runs over these values of asinh(X). Below lies a probability of 1e-4;
# above, the tail is 1 / x to six digits.
LOWEST, HIGHEST = 0.05, 18.0
# The logarithm of the largest term that is summed as it stands.
LARGEST_LOG = 600.0


@cache
def _table() -> tuple[Floats, Floats]:
    """asinh(x) and -log P(X > x). Before the shift, P is the integral of (t e^x)^(-t) sinc(t)."""
    position = LOWEST + (HIGHEST - LOWEST) * np.linspace(0, 1, 600) ** 2
    log_t, step = np.linspace(-36, 4.2, 1000, retstep=True)
    t = np.exp(log_t)
    tail = np.exp(np.maximum(-t * (np.sinh(position)[:, None] - SHIFT + log_t), -700)) @ (
        np.sinc(t) * t
    )
    return position, -np.log(tail * step)


def _position(surprise: Floats) -> Floats:
    """asinh of the Landau quantile whose tail probability is exp(-surprise)."""
    positions, surprises = _table()
    return np.interp(surprise, surprises, positions) + np.maximum(surprise - surprises[-1], 0)


def combine(log_pvalues: Floats, weights: Floats) -> float:
    """The statistic of `LandauNull`, for log p-values (G,) and weights (G,) that sum to one."""
    positions = _position(-log_pvalues)
    excess = max(float(positions.max()) - LARGEST_LOG, 0.0)
    terms = np.sinh(np.maximum(positions - excess, LOWEST))
    return math.asinh(weights @ (terms + np.log(weights))) + excess


class LandauNull(NullLaw):
    """The law of asinh(X) for Landau's X, shifted. A large statistic is log(2 / p)."""

    name = "asinh of shifted Landau"

    @property
    def parameters(self) -> dict[str, Any]:
        return {"shift": SHIFT}

    @property
    def mean(self) -> float:
        return _moments()[0]

    @property
    def std(self) -> float:
        return _moments()[1]

    def sf(self, x: ArrayLike, /) -> Any:
        positions, surprises = _table()
        x = np.asarray(x, dtype=np.float64)
        surprise = np.interp(x, positions, surprises, left=0.0) + np.maximum(x - HIGHEST, 0)
        return scalar_or_array(np.exp(-surprise))

    def isf(self, q: ArrayLike, /) -> Any:
        with np.errstate(divide="ignore"):
            return scalar_or_array(_position(-np.log(as_probabilities(q))))


@cache
def _moments() -> tuple[float, float]:
    positions, surprises = _table()
    middles, masses = (positions[1:] + positions[:-1]) / 2, -np.diff(np.exp(-surprises))
    mean = float(np.average(middles, weights=masses))
    return mean, math.sqrt(np.average((middles - mean) ** 2, weights=masses))
