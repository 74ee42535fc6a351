"""Proposals: terms that a scan of the residuals would add to a regression on Z."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtri

from pycimcc._base.columns import Floats
from pycimcc._regression.axis import Axis
from pycimcc._regression.span import Term

# A proposal's worth is its chi-square gain less this much per function, as in Akaike's criterion.
PRICE = 2.0
# A term has at most one function for this many rows.
ROWS_PER_FUNCTION = 2.5
# Keeps a ratio of sums of squares finite where no row falls.
TINY = 1e-30


class Proposal(NamedTuple):
    """A term that `build` would make, of `size` new functions of `axes`.

    `level` tells terms of one kind on the same axes apart: the intervals of a spline, the sorted
    position of a jump, the functions per axis of a product.
    """

    worth: float
    size: int
    kind: Literal["jump", "spline", "product"]
    axes: tuple[Axis, ...]
    level: int
    build: Callable[[], Term]


def exceeds(gain: Floats, freedom: Floats, rate: float | Floats) -> np.ndarray:
    """Whether a chi-square `gain` is significant at `rate`, by the Wilson-Hilferty cube."""
    c = 2 / (9 * freedom)
    return np.asarray(gain > freedom * (1 - c - ndtri(rate) * np.sqrt(c)) ** 3)
