"""Scans of residuals along single axes, for jumps and for curves that need more knots.

Scores are studentised with the squared residuals, so that unequal variances are not taken for a
missing mean.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy.fft import dct
from scipy.special import ndtri

from pycimcc._base.columns import Floats, Indices
from pycimcc._regression.axis import Axis, NumericAxis, bin_count, knot_levels
from pycimcc._regression.span import Term, stack
from pycimcc._regression.terms import PRICE, ROWS_PER_FUNCTION, TINY, Proposal, exceeds

# The running sum of a spline's residuals gives about this many independent tries per knot.
TRIES_PER_KNOT = 8
# The squared norm that a cubic spline leaves of a step, per row between two knots. Its mean is
# 1 / pi^2, and it peaks a third higher between the knots.
STEP_NORM = 0.13
# A spline that imitates a jump hides it without removing its bias, so jumps go first.
JUMP_BONUS = 3.0
# The ends of the frequency bands, as multiples of what the present spline resolves.
BANDS = np.array([1.5, 2.2, 4, 8, 16, 32])
# What lies just beyond a band is too weak to be found but not to bias the test.
OVERSHOOT = 1.5
MAX_INTERVALS = 400
# A false alarm for a larger spline than this costs much power and time, so it must be this rare.
LARGE_SPLINE, LARGE_RATE = 40, 5e-4


class _Running(NamedTuple):
    """Cumulative `sums` (2 m + 1, d, bins + 1) over the bins of d axes.

    `first`, `second` and `rows` are its parts: for m residuals, for their squares, and for ones.
    `intervals` (d, 1) is the size of the present spline along each axis.
    """

    sums: Floats
    first: Floats
    second: Floats
    rows: Floats
    intervals: Indices


def scan_axes(
    residuals: Floats, intervals: Mapping[NumericAxis, int], rate: float, least: float
) -> list[Proposal]:
    """Jumps and finer splines for `residuals` (m, n), along axes with splines of `intervals`.

    Jumps with a chi-square below `least` are not located, which would take a sort.
    """
    axes = list(intervals)
    running = _running_sums(residuals, axes, list(intervals.values()))
    rate /= len(residuals) * len(axes)
    return _jumps(running, residuals, axes, rate, least) + _finer_splines(running, axes, rate)


def scan_edges(
    residual: Floats, axes: Sequence[NumericAxis], partners: Sequence[Axis], rate: float
) -> list[Proposal]:
    """Jumps along `axes` whose height changes with one of the `partners`.

    No spline has removed the smooth part here, so the rows just left of each bin edge are
    compared with those just right of it.
    """
    modulated = np.array([residual * partner.waves[1, partner.cells] for partner in partners])
    _, first, second, count, _ = _running_sums(modulated, axes, [])
    bins = bin_count(len(residual))
    w = bins // 16
    contrast = first[..., 2 * w :] - 2 * first[..., w:-w] + first[..., : -2 * w]
    variance = 0.8 * (second[..., 2 * w :] - second[..., : -2 * w]) + second[..., -1:] / 40
    score = contrast**2 / (variance + TINY)
    threshold = ndtri(rate / (8 * TRIES_PER_KNOT * len(axes) * len(partners))) ** 2
    proposals = []
    for k, j in np.argwhere(score.max(-1) > threshold):
        axis, partner, at = axes[j], partners[k], int(score[k, j].argmax())
        if axis is not partner:
            rows = slice(round(count[j, at]), round(count[j, at + 2 * w]))
            near = modulated[k, axis.order[rows]]
            split = _best_split(axis, near - near.mean(), rows, 0.0)
            build = partial(_step, axis, split, partner)
            worth = JUMP_BONUS * score[k, j, at]
            size = 2 if isinstance(partner, NumericAxis) else len(partner.waves)
            proposals.append(Proposal(worth, size, "jump", (axis, partner), split, build))
    return proposals


def _running_sums(residuals: Floats, axes: Sequence[NumericAxis], sizes: list[int]) -> _Running:
    m, n = residuals.shape
    weights, bins = [*residuals, *np.square(residuals)], bin_count(n)
    sums = np.zeros((2 * m + 1, len(axes), bins + 1))
    for j, axis in enumerate(axes):
        sums[-1, j, 1:] = axis.counts
        for k, weight in enumerate(weights):
            sums[k, j, 1:] = np.bincount(axis.bins, weight, bins)
    sums = sums.cumsum(-1)
    return _Running(sums, sums[:m], sums[m:-1], sums[-1], np.array(sizes)[:, None])


def _jumps(
    running: _Running, residuals: Floats, axes: Sequence[NumericAxis], rate: float, least: float
) -> list[Proposal]:
    """The running sum of the residuals is their product with a step."""
    _, first, second, count, intervals = running
    bins, n = count.shape[-1] - 1, residuals.shape[1]
    below, above, spacing = _neighbourhoods(bins)
    rows = np.maximum(count.take(above, -1) - count.take(below, -1), 1)
    local = (second.take(above, -1) - second.take(below, -1)) / rows
    # A quarter of the mean variance steadies the local one.
    variance = 0.75 * local + second[..., -1:] * (0.25 / n) + TINY
    score = first**2 / (variance * (STEP_NORM * n / (intervals + 1) * spacing + 0.25))
    threshold = np.maximum(ndtri(rate / (TRIES_PER_KNOT * (intervals[:, 0] + 3))) ** 2, least)
    proposals = []
    for k, j in zip(*np.nonzero(score.max(-1) > threshold), strict=True):
        axis, at = axes[j], int(score[k, j].argmax())
        low, high = max(at - 2, 0), min(at + 2, bins)
        near = slice(round(count[j, low]), round(count[j, high]))
        split = _best_split(axis, residuals[k, axis.order[near]], near, first[k, j, low])
        build = partial(_step, axis, split)
        proposals.append(Proposal(JUMP_BONUS * score[k, j, at], 1, "jump", (axis,), split, build))
    return proposals


@lru_cache(maxsize=8)
def _neighbourhoods(bins: int) -> tuple[Indices, Indices, Floats]:
    """For each bin edge: the edges a sixteenth of the rows away, and the relative knot spacing."""
    edges = np.arange(bins + 1)
    below, above = np.maximum(edges - bins // 16, 0), np.minimum(edges + bins // 16, bins)
    return below, above, np.pi * np.sqrt(edges * (bins - edges)) / bins


def _best_split(axis: NumericAxis, near: Floats, rows: slice, start: float) -> int:
    """The sorted position in `rows`, between two values, where the running sum of `near` peaks."""
    running = start + np.concatenate([[0.0], np.cumsum(near)])
    splits = np.arange(rows.start, rows.stop + 1).clip(1, len(axis.values) - 1)
    between_values = axis.values[axis.order[splits]] > axis.values[axis.order[splits - 1]]
    return int(splits[np.argmax(np.abs(running) * between_values)])


def _step(axis: NumericAxis, split: int, partner: Axis | None = None) -> Floats:
    """The step itself, in the first row, and its product with the partner's line."""
    step = (axis.values >= axis.values[axis.order[split]])[None].astype(float)
    return np.concatenate([step, step * partner.shapes(1)]) if partner else step


def _finer_splines(running: _Running, axes: Sequence[NumericAxis], rate: float) -> list[Proposal]:
    """The energy of the residuals in bands of frequency just above what each spline resolves.

    Frequencies are counted on the scale on which the knots are equally spaced.
    """
    count, intervals = running.rows, running.intervals
    n = round(count[0, -1])
    most = min(n / ROWS_PER_FUNCTION, MAX_INTERVALS)
    edges, cosines = _warped_cosines(count.shape[-1] - 1)
    top, band, width = _bands(tuple(intervals[:, 0].tolist()), min(most, len(cosines)))
    at_edges = running.sums.take(edges, -1)
    between = at_edges[..., 1:] - at_edges[..., :-1]
    m, rows = len(running.first), np.maximum(between[-1], 1)
    energy = ((between[:m] / np.sqrt(rows)) @ cosines[:, : band.shape[-1]]) ** 2
    # Satterthwaite's degrees of freedom, from the variance in each eighth of the axis.
    variance = (between[m:-1] / rows).reshape(m, len(axes), 8, -1).sum(-1)
    variance *= 8 / len(cosines) / (1 - intervals / n)
    total = variance.sum(-1, keepdims=True) + TINY
    unit = (variance**2).sum(-1, keepdims=True) / total + TINY
    gain = (band @ energy[..., None])[..., 0] / unit
    freedom = np.maximum(width / 8 * total / unit, 0.5)

    rates = np.minimum(rate / BANDS, np.where(top > LARGE_SPLINE, LARGE_RATE, 1))
    proposals = []
    for k, j, b in zip(*np.nonzero(exceeds(gain, freedom, rates)), strict=True):
        now = int(intervals[j, 0])
        if (factor := min(round(OVERSHOOT * top[j, b] / now), int(most / now))) > 1:
            proposals.append(spline(gain[k, j, b] - PRICE * freedom[k, j, b], axes[j], now, factor))
    # Many columns can each leave a little, which shows only in the total.
    gain, freedom = gain[..., 0].sum(1), freedom[..., 0].sum(1)
    if len(axes) > 2 and (found := exceeds(gain, freedom, rate * len(axes))).any():
        worth, size = (gain - freedom)[found].max(), 2 * int(np.median(intervals))
        coarse = tuple(a for a, now in zip(axes, intervals[:, 0], strict=True) if now < size)
        build = partial(_splines_along, coarse, size)
        proposals.append(
            Proposal(worth, len(coarse) * (size + 2) // 2, "spline", coarse, size, build)
        )
    return proposals


def spline(worth: float, axis: NumericAxis, intervals: int, factor: int) -> Proposal:
    """A spline with `factor` times the `intervals`. It keeps their knots, so none is wasted."""
    size = factor * intervals
    new = min(size, axis.distinct) - intervals
    return Proposal(worth, new, "spline", (axis,), size, partial(axis.splines, size))


def _splines_along(axes: Sequence[NumericAxis], intervals: int) -> Term:
    return stack([axis.splines(intervals) for axis in axes])


@lru_cache(maxsize=8)
def _warped_cosines(bins: int) -> tuple[Indices, Floats]:
    """Bin edges (k + 1,) spaced like the knots, and the cosine transform (k, k) between them."""
    k = min(bins // 2, 512)
    return np.rint(knot_levels(k) * bins).astype(np.intp), dct(np.eye(k), norm="ortho")


@lru_cache(maxsize=64)
def _bands(intervals: tuple[int, ...], limit: float) -> tuple[Floats, Floats, Floats]:
    """For each axis and band: its top (d, b), its frequencies (d, b, f), and their number."""
    now, frequency = np.array(intervals)[:, None], np.arange(np.ceil(limit))
    top = np.minimum((now + 2) * BANDS, limit)
    band = ((frequency > now[..., None]) & (frequency < top[..., None])).astype(float)
    return top, band, band.sum(-1)
