"""`lags="auto"`: enough for the memory of the effect, and any later lag that is unmistakable."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtri

from pycimcc._base.columns import Column, Floats
from pycimcc._series.linear import Adjuster, orthonormal, scores, without
from pycimcc._series.timeline import Timeline

# Every lag of every series is a column of X or Z.
MAX_LAGS = 24
# The longest lag tried leaves this many rows for each such column, and this share of the rows.
ROWS_PER_COLUMN, ROWS_KEPT = 10, 2 / 3
# The chance that noise passes for a later lag. The choice adds at most this to the level.
FALSE_LAG = 0.005
# The choice is made on so many rows at most, which bounds its memory.
MOST_ROWS = 50_000


def choose_lags(
    effects: Sequence[Column],
    others: Sequence[Column],
    timeline: Timeline,
    context: Sequence[Column],
) -> int:
    """The number of lags, given the `context` and the units.

    Too few lags of the effect make a false cause, so Akaike's generous criterion picks those. It
    never sees the `others`, and so cannot pick the lag at which they look best by chance.
    """
    own = np.vstack([scores(column) for column in effects])
    series = np.vstack([own, *map(scores, others)])
    complete = np.where(np.isnan(series).any(0), np.nan, 0)
    most = _longest(complete, len(series), timeline)
    usable = ~np.isnan(sum(timeline.lag(complete, lag) for lag in range(most + 1)))
    rows = np.flatnonzero(usable)[-MOST_ROWS:]
    if most == 1:
        return 1
    adjusted = Adjuster(timeline, context, rows)
    levels = np.array([adjusted(series[:, rows - lag]) for lag in range(most + 1)])
    present = levels[0, : len(own)]
    price = 2 * (1 + timeline.shortness)
    lags = 1 + int(np.argmin(_akaike(present, levels[1:, : len(own)], price)))
    features = np.concatenate([levels, [adjusted(np.abs(each)) for each in levels]], axis=1)
    while lags < most and (further := _clear_lag(present, features[1:], lags, adjusted)):
        lags = further
    return lags


def _longest(complete: Floats, count: int, timeline: Timeline) -> int:
    """Schwert's rule, cut to what the rows allow. `complete` (n,) is NaN where one has a gap."""
    n, reach = int(np.count_nonzero(~np.isnan(complete))), complete
    most = min(int(12 * (n / 100) ** 0.25), n // (ROWS_PER_COLUMN * count), MAX_LAGS)
    for lag in range(1, most + 1):
        reach = reach + timeline.lag(complete, lag)
        if np.count_nonzero(~np.isnan(reach)) < ROWS_KEPT * n:
            return max(lag - 1, 1)
    return max(most, 1)


def _akaike(present: Floats, past: Floats, price: float) -> list[float]:
    """The criterion for `present` (k, m) on the first 1, 2, ... lags in `past` (lags, k, m)."""
    (k, m), values = present.shape, []
    for lags in range(1, len(past) + 1):
        residual = without(present, orthonormal(past[:lags].reshape(-1, m)))
        values.append(m * np.log((residual**2).sum(1) + 1e-9).sum() + price * k * k * lags)
    return values


def _clear_lag(present: Floats, past: Floats, lags: int, adjusted: Adjuster) -> int | None:
    """The first lag after `lags` at which `past` (most, k, m) predicts the level or the spread."""
    m = present.shape[1]
    basis = orthonormal(past[:lags].reshape(-1, m))
    residual = without(present, basis)
    targets = np.vstack([residual, without(adjusted(np.abs(residual)), basis)])
    later = without(past[lags:], basis)
    squares = (later @ targets.T) ** 2 / (later**2 @ (targets**2).T + 1e-9)
    clear = squares.max((1, 2)) > chdtri(1, FALSE_LAG / squares.size)
    return lags + 1 + int(clear.argmax()) if clear.any() else None
