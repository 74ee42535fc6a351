"""The law of a test statistic under the null hypothesis."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from pycimcc._base.columns import Floats
from pycimcc._base.errors import InputError
from pycimcc._results.plain import to_plain
from pycimcc._results.storage import Storable

# A draw within this relative distance of the statistic equals it but for rounding.
TIE_TOLERANCE = 1e-12
# The stored curve of a law leaves out this much probability in each tail.
CURVE_TAIL = 1e-3


def scalar_or_array(values: ArrayLike) -> Any:
    """A Python float for a single value, and an array otherwise."""
    array = np.asarray(values, dtype=np.float64)
    return array if array.ndim else float(array)


def as_probabilities(q: ArrayLike) -> Floats:
    """The argument of `isf` as an array, checked to lie in [0, 1]."""
    array = np.asarray(q, dtype=np.float64)
    if not ((array >= 0) & (array <= 1)).all():
        raise InputError(f"isf takes probabilities between 0 and 1, such as 0.05, not {q!r}.")
    return array


class NullLaw(Storable, ABC):
    """The distribution from which a p-value is taken. Large statistics are evidence.

    Examples
    --------
    >>> law = NormalNull(mean=10.0, std=2.0)
    >>> round(law.isf(0.05), 2), law.sf(10.0)
    (13.29, 0.5)
    """

    _curve_points = 101

    @property
    @abstractmethod
    def name(self) -> str:
        """A few words that name the law."""

    @property
    @abstractmethod
    def parameters(self) -> dict[str, Any]:
        """The parameters of the law, as plain values."""

    @property
    @abstractmethod
    def mean(self) -> float:
        """The mean of the statistic under the null hypothesis."""

    @property
    @abstractmethod
    def std(self) -> float:
        """The standard deviation of the statistic under the null hypothesis."""

    @abstractmethod
    def sf(self, x: ArrayLike, /) -> Any:
        """The probability of a statistic of at least `x`: a float, or an array for an array."""

    @abstractmethod
    def isf(self, q: ArrayLike, /) -> Any:
        """The critical value at level `q`: a float, or an array for an array."""

    def curve(self) -> dict[str, Floats]:
        """The survival function `sf` and the `density` on a grid `x` over the bulk of the law."""
        low, high = self._bulk()
        if not high > low:
            return {"x": np.empty(0), "sf": np.empty(0), "density": np.empty(0)}
        x = np.linspace(low, high, self._curve_points)
        sf = np.asarray(self.sf(x))
        return {"x": x, "sf": sf, "density": np.maximum(-np.gradient(sf, x[1] - x[0]), 0.0)}

    def _bulk(self) -> tuple[float, float]:
        return self.isf(1 - CURVE_TAIL), self.isf(CURVE_TAIL)

    def to_dict(self) -> dict[str, Any]:
        """The law as plain types, with enough of it to draw it."""
        described: dict[str, Any] = to_plain(
            {
                "name": self.name,
                "parameters": self.parameters,
                "mean": self.mean,
                "std": self.std,
                "critical_value": self.isf(0.05),
                "curve": self.curve(),
            }
        )
        return described

    def __repr__(self) -> str:
        return f"<null law: {self.name}, mean {self.mean:.4g}, std {self.std:.4g}>"


class NormalNull(NullLaw):
    """A normal law."""

    name = "normal"

    def __init__(self, mean: float = 0.0, std: float = 1.0) -> None:
        self._mean, self._std = float(mean), float(std)

    @property
    def parameters(self) -> dict[str, Any]:
        return {"mean": self._mean, "std": self._std}

    @property
    def mean(self) -> float:
        return self._mean

    @property
    def std(self) -> float:
        return self._std

    def sf(self, x: ArrayLike, /) -> Any:
        return scalar_or_array(special.ndtr((self._mean - np.asarray(x, float)) / self._std))

    def isf(self, q: ArrayLike, /) -> Any:
        return scalar_or_array(self._mean - self._std * special.ndtri(as_probabilities(q)))


class ResampledNull(NullLaw):
    """The law of B resampled statistics, whose p-values are (count + 1) / (B + 1).

    Examples
    --------
    >>> ResampledNull([1.0, 2.0, 3.0, 4.0]).sf(3.0)
    0.6
    """

    _curve_points = 41

    def __init__(self, draws: ArrayLike, name: str = "resampled") -> None:
        self.draws: Floats = np.array(draws, dtype=np.float64).ravel()
        if not len(self.draws) or not np.isfinite(self.draws).all():
            raise ValueError("A resampled null law needs at least one draw, and finite draws.")
        self.draws.flags.writeable = False
        self._name = name

    @property
    def name(self) -> str:
        return self._name

    @property
    def parameters(self) -> dict[str, Any]:
        return {"n_resamples": len(self.draws)}

    @property
    def mean(self) -> float:
        return float(self.draws.mean())

    @property
    def std(self) -> float:
        return float(self.draws.std())

    def sf(self, x: ArrayLike, /) -> Any:
        x = np.asarray(x, dtype=np.float64)
        below = np.searchsorted(np.sort(self.draws), x * (1 - TIE_TOLERANCE * np.sign(x)))
        return scalar_or_array((len(self.draws) - below + 1) / (len(self.draws) + 1))

    def isf(self, q: ArrayLike, /) -> Any:
        """The draw that a statistic must exceed for p <= `q`; infinite if B is too small."""
        descending = np.concatenate([[np.inf], np.sort(self.draws)[::-1], [-np.inf]])
        rank = as_probabilities(q) * (len(self.draws) + 1) * (1 + TIE_TOLERANCE)
        return scalar_or_array(descending[rank.astype(np.intp)])

    def monte_carlo_error(self, statistic: float) -> float:
        """The standard error that resampling adds to the p-value of `statistic`."""
        pvalue = self.sf(statistic)
        return math.sqrt(pvalue * (1 - pvalue) / len(self.draws))

    def _bulk(self) -> tuple[float, float]:
        return float(self.draws.min()), float(self.draws.max())

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "draws": self.draws.tolist()}


class DegenerateNull(NullLaw):
    """All mass at zero: the law of the statistic when nothing is left to test."""

    name = "degenerate"
    mean = 0.0
    std = 0.0

    @property
    def parameters(self) -> dict[str, Any]:
        return {}

    def sf(self, x: ArrayLike, /) -> Any:
        return scalar_or_array(np.asarray(x) <= 0)

    def isf(self, q: ArrayLike, /) -> Any:
        return scalar_or_array(np.zeros_like(as_probabilities(q)))
