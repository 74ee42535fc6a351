"""Signs that the rows are not the independent observations that the test takes them for."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from pycimcc._base.columns import Sample
from pycimcc._mcc.residuals import Fit

# A product of autocorrelations above this raises a 5% level to 6.5%.
SERIAL_PRODUCT = 0.06


def order_doubts(x: Fit, y: Fit, sample: Sample) -> Iterator[str]:
    """The test takes the rows to be independent. Rows sorted by X or Y say nothing about that."""
    a, b = (fit.scores[0, 1:] @ fit.scores[0, :-1] / fit.scores.shape[1] for fit in (x, y))
    if a * b > SERIAL_PRODUCT and min(abs(a), abs(b)) > 3 / np.sqrt(sample.nobs):
        steps = [np.diff(column.values) for column in (*sample.x, *sample.y)]
        if not all(step.min() < 0 < step.max() for step in steps):
            return
        yield (
            f"Successive rows have correlated residuals ({a:.2f} in X, {b:.2f} in Y). If the rows "
            "are a time series or come in groups, the p-value is too small: add the time or the "
            "group to Z, or use granger_test. If they were only sorted, nothing is wrong."
        )
