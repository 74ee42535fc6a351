"""The options `n_resamples` and `rng`."""

from __future__ import annotations

from typing import Any

import numpy as np

from pycimcc._input import check_integer

# The draws are kept in the result, 8 bytes each.
MAX_RESAMPLES = 1_000_000


def check_resampling(n_resamples: Any, rng: Any) -> tuple[int, np.random.Generator]:
    """The number of resamples, and a generator from a seed, a generator or None."""
    if rng is not None and not isinstance(rng, np.random.Generator | np.random.SeedSequence):
        rng = check_integer("rng, unless it is a numpy.random.Generator,", rng, minimum=0)
    count = check_integer("n_resamples", n_resamples, maximum=MAX_RESAMPLES)
    return count, np.random.default_rng(rng)
