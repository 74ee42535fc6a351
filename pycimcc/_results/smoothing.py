"""The smoother of the figures."""

from __future__ import annotations

import numpy as np

from pycimcc._base.columns import Floats

# The kernel never falls below this, so that a line crosses a gap in the data.
KERNEL_FLOOR = 1e-4


def local_lines(x: Floats, y: Floats, weight: Floats, at: Floats, bandwidth: float) -> Floats:
    """The local linear fit (..., k) `at` (k,), to points `x` (m,) and `y` (..., m)."""
    distance = (x - at[:, None]) / bandwidth
    share = weight * (np.exp(-(distance**2) / 2) + KERNEL_FLOOR)
    share /= share.sum(1, keepdims=True)
    centre = (share * distance).sum(1, keepdims=True)
    variance = (share * (distance - centre) ** 2).sum(1, keepdims=True) + KERNEL_FLOOR
    return np.asarray(y @ (share * (1 - centre * (distance - centre) / variance)).T)
