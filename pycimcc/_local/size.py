"""The size of a fitted correlation: what chance adds to it, and which of several fits to report.

These rules hold for the effect size and for rho in each window, so that the two agree.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from pycimcc._base.columns import Floats

# Keeps Fisher's transform finite.
LARGEST_RHO = 1 - 1e-12
# The chance that a richer fit is reported where the plain trend is the whole truth.
FALSE_CHOICE = 0.005
# Dependence is named after the simplest kind that holds half of its square.
KINDS, SIMPLER = ("trend", "spread", "other"), 0.5**0.5
# A trend that changes along Z also links the spreads, so this share of the size is enough for it.
CHANGING_TREND = 0.5
# Added to the mean gap of two equal coefficients, this makes its 99% point, in standard errors.
TIE_MARGIN = 2.5
# A weighted correlation needs this many effective rows to have a variance at all.
FISHER_ROWS = 3
# Each direction past the first of X and of Y needs this many more rows. With fewer, the fit is
# nearly perfect by chance: for 4 x 4 directions in 13 rows, a third of the bands would miss 0.
ROWS_PER_DIRECTION = 4


def rows_needed(directions: Any) -> Any:
    """The effective rows that a fit needs, with this many directions of X and Y together."""
    return FISHER_ROWS + np.maximum(ROWS_PER_DIRECTION * (directions - 2), 1)


def null_degrees(a: int, b: int) -> float:
    """The mean of n rho^2 for a x b independent directions: Wishart's largest root, within 3%."""
    harmonic = 2 * a * b / (a + b)
    return a + b - 1 + 2 * math.sqrt((a - 1) * (b - 1)) * (1 - 1.1 / harmonic ** (2 / 3))


@lru_cache(maxsize=1024)
def allowance(null_df: float, trend_df: float, rivals: int = 1) -> float:
    """What chance may add to n times the `information` of a fit, one of as many `rivals`."""
    extra = null_df - trend_df
    return trend_df + (float(special.chdtri(extra, FALSE_CHOICE / rivals)) if extra > 0 else 0.0)


def information(rho: float) -> float:
    """-log(1 - rho^2), to which each needless direction adds a chi-square over n."""
    return -math.log1p(-(min(rho, LARGEST_RHO) ** 2))


def fitted_degrees(square: Any, df: Any, null_df: Any) -> Any:
    """The degrees of freedom of a squared standard score. They fall from `null_df` to `df` as
    the dependence fixes the directions.
    """
    return df + (null_df - df) * null_df / np.maximum(square, null_df)


def corrected(fisher: Any, error: Any, df: Any, null_df: Any) -> Any:
    """The correlation less its upward bias, from its Fisher transform and that one's `error`.

    This is close to the maximum likelihood estimate of the noncentrality: 0 within the noise,
    and for a clear trend the plain correlation.
    """
    square = (fisher / error) ** 2
    excess = np.maximum(square - fitted_degrees(square, df, null_df), 0)
    return np.tanh(error * np.sqrt(excess - np.expm1(-2 * excess)))


def tied(spectrum: Floats, error: float) -> int:
    """How many of the descending canonical coefficients may be equal in truth.

    Noise with this `error` spreads m equal ones over about 2 sqrt(2 m) - 2.2 errors.
    """
    m = np.arange(1, len(spectrum) + 1)
    return int(m[spectrum[0] - spectrum <= (2 * np.sqrt(2 * m) - 2.2 + TIE_MARGIN) * error][-1])


def influence(f: Floats, g: Floats, rho: float) -> Floats:
    """Each row's influence (n,) on the correlation `rho` of standardised f and g."""
    return f * g - rho / 2 * (f * f + g * g)


def kind_of(size: float, trend: float, spread: float, *, changing: bool = False) -> str:
    """The kind of a dependence of this `size`, of which the simpler kinds reach so much."""
    if trend >= (CHANGING_TREND if changing else SIMPLER) * size:
        return KINDS[0]
    return KINDS[1 if spread >= SIMPLER * size else 2]
