"""The adjusted test of conditional independence."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from pycimcc._base.columns import Sample
from pycimcc._input import read_sample
from pycimcc._mcc.combination import LandauNull, combine
from pycimcc._mcc.components import gather
from pycimcc._mcc.doubts import fit_doubts, order_doubts
from pycimcc._mcc.finding import strongest
from pycimcc._mcc.global_window import global_parts
from pycimcc._mcc.local_tables import LocalAnalysis, describe
from pycimcc._mcc.local_windows import local_parts
from pycimcc._mcc.null_law import (
    leverage_factor,
    log_pvalues,
    serial_factors,
    variance_factors,
)
from pycimcc._mcc.pair import Sharing, adjust_for_z
from pycimcc._mcc.residuals import Fit
from pycimcc._results.result import CITestResult, degenerate_result, make_result

METHOD = "Adjusted maximal conditional correlation test"
# Fewer rows are refused, and the level has been measured from the second number on.
MIN_ROWS, MEASURED_ROWS = 20, 50
# A poor fit can only make a p-value too small, so larger ones than this are not examined.
EXAMINED_PVALUE = 0.1


def mcc_test(
    x: Any, y: Any = None, z: Any = None, *, data: Any = None, missing: str = "drop"
) -> CITestResult:
    """Test whether X and Y are independent given Z. It needs no tuning and no seed.

    The effect of Z on the location and scale of X and of Y is removed. What is left is expanded
    in a few scores, whose correlations are examined overall and in windows along Z.

    Parameters
    ----------
    x, y : array_like, frame or column names
        One column or several: continuous, binary, count, ordinal or categorical. `x` may instead
        be a formula such as ``"y ~ x | age + C(region)"``.
    z : array_like, frame or column names, optional
        The conditioning columns. Without them the test is of plain independence.
    data : frame, optional
        The table in which names are looked up.
    missing : {"drop", "raise"}
        What to do with incomplete rows.

    Returns
    -------
    CITestResult
        It unpacks as ``(statistic, pvalue)``. `dependence` gives the place and the kind of the
        strongest dependence, and `local` gives rho in windows along each column of Z.

    Warns
    -----
    ReliabilityWarning
        If the p-value is small and the regressions on Z fit poorly, or the rows seem dependent.
    DegenerateWarning
        If X or Y is constant or a function of Z. Then the p-value is 1.

    Examples
    --------
    X and Y follow Z along a curve, and are independent given Z.

    >>> import numpy as np
    >>> e, f, z = np.random.default_rng(0).standard_normal((3, 1000))
    >>> x, y = np.sin(2 * z) + 0.3 * e, np.sin(2 * z) + 0.3 * f
    >>> mcc_test(x, y, z).pvalue > 0.05
    True

    Now the spread of Y grows with X.

    >>> result = mcc_test(x, np.sin(2 * z) + np.exp(e / 3) * f, z)
    >>> result.pvalue < 1e-6, result.dependence.kind
    (True, 'spread')
    """
    return run_mcc(read_sample(x, y, z, data=data, missing=missing, min_rows=MIN_ROWS))


def run_mcc(
    sample: Sample,
    cache: Sharing | None = None,
    *,
    serial: bool = False,
    method: str = METHOD,
    hypothesis: str | None = None,
    doubts: Iterable[str] = (),
) -> CITestResult:
    """The test on clean columns. With `serial`, the rows are a stationary series in time order."""
    pair = adjust_for_z(sample, cache)
    if isinstance(pair, str):
        return degenerate_result(sample, method, pair, hypothesis=hypothesis)
    sample, x, y, z, readings = pair
    n = sample.nobs

    components, moments = gather([*global_parts(x, y), *local_parts(x, y, z)], n)
    factors = variance_factors(components, moments, n) * leverage_factor(x, y, n)
    if serial:
        factors *= serial_factors(components, x, y)
    statistic, null = combine(log_pvalues(moments, factors), moments.weight), LandauNull()
    finding = strongest(components, moments, factors, n)

    doubts = list(doubts)
    if n < MEASURED_ROWS:
        doubts.append(f"There are only {n} rows, and the level is known from {MEASURED_ROWS} on.")
    if null.sf(statistic) < EXAMINED_PVALUE:
        doubts += [
            *fit_doubts(x, y, z, finding.effect),
            *(() if serial else order_doubts(x, y, sample)),
        ]
    analysis = LocalAnalysis(sample, x, y, finding.component)
    return make_result(
        sample,
        method=method,
        hypothesis=hypothesis,
        statistic=statistic,
        null=null,
        effect_size=finding.effect,
        local=analysis.local,
        functions=analysis.functions,
        dependence=describe(finding.component, sample.z, x, y, z),
        doubts=doubts,
        read_as=readings,
        tuning={"components": len(components), "regression_x": _size(x), "regression_y": _size(y)},
    )


def _size(fit: Fit) -> str:
    """The number of functions of Z, and the kinds of term that the scans added."""
    added = f" (added: {', '.join(sorted(set(fit.added)))})" if fit.added else ""
    return f"{fit.span.rank} terms{added}"
