"""Options that the published tests and the measure share."""

from __future__ import annotations

from typing import Any

import numpy as np

from pycimcc._base.errors import InputError
from pycimcc._input.options import check_integer, check_positive

# The draws are kept in the result, 8 bytes each.
MAX_RESAMPLES = 1_000_000
# Scaled data are of order one: outside this range a window holds one row, or all rows equally.
BANDWIDTH_RANGE = 1e-6, 1e3


def check_bandwidth(bandwidth: Any) -> float | None:
    """The bandwidth as a float, or None for the default."""
    if bandwidth is None:
        return None
    low, high = BANDWIDTH_RANGE
    if not low <= check_positive("bandwidth", bandwidth) <= high:
        raise InputError(
            f"bandwidth must lie between {low:g} and {high:g}, not {bandwidth:g}. It applies to "
            "the scaled data, not to their own units, so 0.05 to 0.5 is usual."
        )
    return float(bandwidth)


def check_resampling(n_resamples: Any, rng: Any) -> tuple[int, np.random.Generator]:
    """The number of resamples, and a generator from a seed, a generator or None."""
    if rng is not None and not isinstance(rng, np.random.Generator | np.random.SeedSequence):
        rng = check_integer("rng, unless it is a numpy.random.Generator,", rng, minimum=0)
    count = check_integer("n_resamples", n_resamples, maximum=MAX_RESAMPLES)
    return count, np.random.default_rng(rng)
