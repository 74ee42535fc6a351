"""Reasons to distrust a small p-value: X and Y both keep a pattern that Z should have explained."""

from __future__ import annotations

from collections.abc import Iterator
from weakref import WeakKeyDictionary

import numpy as np

from pycimcc._mcc.pair import Pair
from pycimcc._mcc.residuals import Fit
from pycimcc._regression.conditioning import Conditioning
from pycimcc._regression.model import SURE_WORTH

# The standard scores that X and Y must both pass: the lower one if their misfit is large enough
# to make half of the effect that was found.
SUGGESTIVE, CONCLUSIVE = 2.0, 4.0

# A cached fit meets many partners, and is examined once.
_SEEN: WeakKeyDictionary[Fit, tuple[float, float]] = WeakKeyDictionary()


def fit_doubts(pair: Pair, effect: float) -> Iterator[str]:
    """The errors of the two regressions enter as a product, so one good fit is enough."""
    x, y, z = pair.x, pair.y, pair.z
    remedy = (
        "What they share of Z can pass for dependence, so the p-value may be too small. Add the "
        "missing function of Z as a column of Z, use fewer columns, or collect more rows."
    )
    if min(x.unfitted, y.unfitted) > SURE_WORTH / 2:
        yield f"The regressions of X and Y on Z need more terms than the rows allow. {remedy}"
    elif z.axes and not z.saturated:
        correlations, scores = zip(*(_alike_neighbours(fit, z) for fit in (x, y)), strict=True)
        could_explain = np.prod(correlations) > (effect / 2) ** 2
        if min(scores) > (SUGGESTIVE if could_explain else CONCLUSIVE):
            yield (
                "The regressions of X and Y on Z fit poorly: rows that are close in Z have "
                f"similar residuals. {remedy}"
            )


def _alike_neighbours(fit: Fit, z: Conditioning) -> tuple[float, float]:
    """The largest correlation of a leading score between neighbours, and its standard score."""
    if fit not in _SEEN:
        rows, nearest = z.neighbours
        scores = np.concatenate([fit.block("trend")[:2], fit.block("spread")[:1]])
        products = scores[:, rows] * scores[:, nearest].sum(1)
        expected = 0.0
        if len(fit.span.leverage) > 1:
            # The regression itself makes neighbours' residuals differ, by their entry of -H.
            basis = fit.span.basis(rows)
            shared = np.vdot(basis, basis[:, np.searchsorted(rows, nearest)].sum(1))
            expected = -shared / (1 - fit.span.rank / z.n)
        excess = products.sum(1) - expected
        # Most neighbours are mutual, which raises the variance by two thirds.
        errors = np.sqrt(5 / 3 * (products**2).sum(1) + 1e-300)
        _SEEN[fit] = float(excess.max()) / nearest.size, float((excess / errors).max())
    return _SEEN[fit]
