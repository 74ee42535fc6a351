"""The strongest dependence among the components: its size, its kind and its place in Z."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pycimcc._base.columns import Floats
from pycimcc._mcc.components import Component, Moments
from pycimcc._mcc.local_windows import window_products
from pycimcc._mcc.residuals import Fit
from pycimcc._regression.axis import CELLS, CategoryAxis, NumericAxis
from pycimcc._regression.conditioning import Conditioning

# A place is the run of cells around the peak where the local covariance keeps this share of it.
PEAK_SHARE = 0.5


class Finding(NamedTuple):
    """The `component` that shows the largest `effect`, a root mean square of rho(Z)."""

    component: Component
    effect: float


def strongest(components: list[Component], moments: Moments, factors: Floats, n: int) -> Finding:
    """The scores and windows are orthonormal, so |t|^2 / n^2 is a mean square correlation.

    Each component bounds rho from below. Its bias is its mean under the null hypothesis, plus
    log(1 / weight) standard deviations for having been chosen as the largest.
    """
    noise = moments.trace - np.log(moments.weight) * np.sqrt(2 * moments.trace2)
    excess = (moments.square - factors * noise) * moments.leading
    best = int(excess.argmax())
    return Finding(components[best], float(np.sqrt(max(excess[best], 0.0))) / n)


def peak(component: Component, x: Fit, y: Fit, z: Conditioning) -> Floats:
    """Where a component along one axis is strongest.

    The result is one level code for categories, and otherwise the ends of a range of values.
    """
    (j,) = component.axes
    axis, p = z.axes[j], window_products(x, y, component.kind)
    waves = z.waves[j, : None if isinstance(axis, CategoryAxis) else component.waves + 1]
    counts, sums = z.cell_counts[j].astype(np.intp), z.cell_sums(p)[j].T
    strength = np.linalg.norm(sums @ waves.T @ waves, axis=0) * (counts > 0)
    if not isinstance(axis, NumericAxis):
        top = (strength * np.sqrt(counts)).argmax()
        return np.array([np.bincount(axis.codes[axis.cells == top]).argmax()], dtype=float)
    top = strength.argmax()
    weak = np.flatnonzero((strength < PEAK_SHARE * strength[top]) & (counts > 0))
    first, last = weak[weak < top].max(initial=-1) + 1, weak[weak > top].min(initial=CELLS)
    return axis.centre + axis.spread * axis.ordered[[counts[:first].sum(), counts[:last].sum() - 1]]
