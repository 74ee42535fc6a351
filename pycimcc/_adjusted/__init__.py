"""The numerics of the adjusted test, in the order in which the data pass through them.

conditioning, axis, span      Z: its ranks and windows, and a first regression basis
scores, marginal              the basis functions of one column of X or Y
model, scan_*, ridge, terms   the regression on Z, grown until it misses nothing
fit, pair, cache              residual scores of X and Y
components, calibration       sums of their products in windows, and a p-value for each
combination                   one statistic, and its null law
finding, doubts               where the dependence lies, and reasons to distrust it
"""

from __future__ import annotations

import numpy as np

from pycimcc._adjusted.cache import WorkCache
from pycimcc._adjusted.pair import adjust
from pycimcc._columns import Column, Floats, Sample

__all__ = ["WorkCache", "residual_scores"]


def residual_scores(columns: tuple[Column, ...], z: tuple[Column, ...]) -> Floats:
    """Ordered residual scores (n, k) of `columns` given `z`; k is 0 if nothing is left."""
    fit = adjust(Sample(columns, (), z))[0].joint
    return (
        np.concatenate([fit.trend, fit.curved]).T if fit else np.empty((len(columns[0].values), 0))
    )
