"""From the residual scores to the statistic: the components, their p-values and their average."""

from __future__ import annotations

from typing import NamedTuple

from pycimcc._base.columns import Floats
from pycimcc._mcc.combination import combine
from pycimcc._mcc.components import Component, Moments, gather
from pycimcc._mcc.global_window import global_parts
from pycimcc._mcc.local_windows import local_parts
from pycimcc._mcc.null_law import (
    leverage_factor,
    log_pvalues,
    serial_factors,
    variance_factors,
)
from pycimcc._mcc.pair import Pair


class Evidence(NamedTuple):
    """The `statistic`, and G `components` with their `log_pvalues` (G,) and `moments`.

    `factors` (G,) correct the variances in the moments.
    """

    statistic: float
    components: list[Component]
    log_pvalues: Floats
    moments: Moments
    factors: Floats


def weigh_evidence(pair: Pair, *, serial: bool = False) -> Evidence:
    """With `serial`, the rows are a stationary series in time order."""
    x, y, n = pair.x, pair.y, pair.sample.nobs
    components, moments = gather([*global_parts(x, y), *local_parts(x, y, pair.z)], n)
    factors = variance_factors(components, moments, n) * leverage_factor(x, y, n)
    if serial:
        factors *= serial_factors(components, x, y)
    logs = log_pvalues(moments, factors)
    return Evidence(combine(logs, moments.weight), components, logs, moments, factors)
