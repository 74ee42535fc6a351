"""The search for jumps: along one axis, in all of Z or on one side of earlier jumps."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from pycimcc._base.columns import Floats, Indices
from pycimcc._base.compiled import compiled
from pycimcc._regression.axis import NumericAxis
from pycimcc._regression.selection import PROMISING, Misfit, Proposal, bar
from pycimcc._regression.terms import Term

# The best place is sought in each of this many stretches of an axis, so that a staircase is found
# at once. As many places go on to the exact test, or more up to this many entries.
STRETCHES, TRIED_ENTRIES = 8, 3000
# The places along one axis are worth about this many independent tries.
TRIES = 50
# Only this many sides of the latest jumps are searched.
MAX_REGIONS = 4
# With fewer units, smooth terms can hide both edges of a corner, so the search looks ahead.
HIDDEN_UNITS = 1000
# A curve of k functions leaves of a step about this share of the weight, over k + 2, or
# twice as much within a region. The estimate errs low, since the exact test follows.
STEP_NORM = 0.3


def propose_steps(
    misfit: Misfit, shapes: dict[NumericAxis, int], regions: list[np.ndarray]
) -> Iterator[Proposal]:
    """The running sum of the residuals is their product with a step, and peaks at a jump.

    `regions` holds masks (units,) of the sides of the jumps so far.
    """
    axes, units = [axis for axis in shapes if axis.distinct > 2], misfit.span.units
    if not axes:
        return
    searched, sums, m = regions[-MAX_REGIONS:], misfit.sums, len(misfit.sums)
    if not regions and len(axes) > 1 and units.n < HIDDEN_UNITS:
        searched = _first_splits(misfit, axes)
    weights = np.full(m, units.rows.total)
    if searched:
        masks = np.array(searched, float)
        inside = masks @ units.all_weights + 1e-100
        centred = sums[0] - (masks @ sums[0] / inside)[:, None] * units.all_weights
        sums, weights = np.concatenate([sums, centred * masks]), np.append(weights, 2 * inside)
    peaks, codes = _peaks_along(axes, sums)
    gains = peaks / np.outer([STEP_NORM / (shapes[axis] + 2) for axis in axes], weights)[..., None]
    strictness = [misfit.strictness(TRIES * len(axes) * k) for k in (1, len(searched) or 1)]
    passing = np.flatnonzero(gains > PROMISING * bar(1.0, strictness[0], misfit.harmless))
    best = passing[np.argsort(-gains.flat[passing])[: max(STRETCHES, TRIED_ENTRIES // units.n)]]
    for flat in best.tolist():
        j, k = divmod(flat // STRETCHES, len(sums))
        above = axes[j].codes > codes.flat[flat]
        sides = np.array([above, ~above]) & (searched[k - m] if k >= m else True)
        # The region of an earlier jump is in the span already, so one side implies the other.
        term = _indicators(sides[: 1 + (k >= m and not regions)])
        taken = partial(regions.extend, sides)
        yield Proposal("step", term, gains.flat[flat], strictness[k >= m], taken)


def _first_splits(misfit: Misfit, axes: list[NumericAxis]) -> list[np.ndarray]:
    """The sides of the splits with which a regression tree would start, along the best axes."""
    units, values = misfit.span.units, misfit.response.values
    peaks, codes = _peaks_along(axes, units.sums((values - units.rows.mean(values))[None]))
    best = np.argsort(-peaks.max((1, 2)))[: MAX_REGIONS // 2].tolist()
    masks = [axes[j].codes > codes[j, 0, peaks[j].argmax()] for j in best]
    return [side for mask in masks for side in (mask, ~mask)]


def _indicators(masks: np.ndarray) -> Term:
    return Term(len(masks), lambda rows: masks[:, rows].astype(float))


def _peaks_along(axes: list[NumericAxis], sums: Floats) -> tuple[Floats, Indices]:
    """The largest squared running sum in each stretch, and the last code below that step.

    Both are (d, m, STRETCHES).
    """
    peaks = np.empty((len(axes), len(sums), STRETCHES))
    codes = np.empty(peaks.shape, np.intp)
    for j, axis in enumerate(axes):
        _peaks(sums, axis.order, axis.codes, peaks[j], codes[j])
    return peaks, codes


@compiled
def _peaks(
    sums: Floats, order: np.ndarray, codes: np.ndarray, peaks: Floats, places: Indices
) -> None:
    n = len(order)
    tied = codes[order[n - 1]] < n - 1
    for s in range(len(sums)):
        running = 0.0
        for k in range(STRETCHES):
            most, place = 0.0, 0
            for i in range(k * n // STRETCHES, min((k + 1) * n // STRETCHES, n - 1)):
                running += sums[s, order[i]]
                if running * running > most * (1 + 1e-9) and not (
                    tied and codes[order[i]] == codes[order[i + 1]]
                ):
                    most, place = running * running, i
            # A curve turns faster near the ends of the axis, and so leaves less of a step there.
            middle = (k + 0.5) / STRETCHES
            peaks[s, k] = most / np.sqrt(middle * (1 - middle))
            places[s, k] = codes[order[place]]
