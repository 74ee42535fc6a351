"""Series whose level jumps again and again, as when units are stacked without their labels."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence

import numpy as np

from pycimcc._base.columns import Floats
from pycimcc._series.linear import cosines, orthonormal, without

# So many first rows are examined. Longer stretches are few enough for the regression on time.
MOST_ROWS = 10_000
# A stretch has at least so many rows.
SHORTEST = 4
# The best 1, 2, 3, ... splits are tried for these numbers of jumps.
COUNTS = 1, 2, 3, 4, 6, 8, 11, 15, 20, 27, 36
# Smooth rivals have a line and so many cosines.
WAVES = 0, 3, 12
# A level for a stretch, or a cosine, must gain this much chi-square in each series: Akaike's price.
PRICE = 2
# Jumps must be better than any smooth curve or single shift by this much.
MARGIN = 10
# Series whose neighbouring values are less alike than this share too little to matter.
LEAST_MEMORY = 0.1


def find_jumps(series: Floats) -> list[int]:
    """The rows at which complete `series` (k, n) jump, if several jumps describe them best.

    The jumps are those of binary segmentation, or of equal stretches. Each description is judged
    by its likelihood beside an autoregression, since a persistent series seems to jump too.
    """
    total, series = series.shape[1], series[:, :MOST_ROWS]
    n = series.shape[1]
    line = np.linspace(0, 1, n)
    series = series - series.mean(1, keepdims=True)
    if ((series[:, 1:] * series[:, :-1]).sum(1) <= LEAST_MEMORY * (series**2).sum(1)).all():
        return []
    k, splits = len(series), list(_splits(series, min(COUNTS[-1], n // (2 * SHORTEST))))
    found = [sorted(splits[:count]) for count in COUNTS if count <= len(splits)]
    lengths = np.arange(SHORTEST, n // 3 + 1)
    lengths = lengths[total % lengths == 0]

    def cost(starts: Sequence[int], search: float = 0) -> tuple[float, list[int]]:
        price = len(starts) * (PRICE * k + search)
        return _misfit(series, line[None], starts) + price, list(starts)

    searched = [cost(starts, 2 * np.log(n)) for starts in found]
    best, starts = min(searched + [cost(range(each, n, each)) for each in lengths])

    def rivals() -> Iterator[float]:
        for waves in WAVES:
            yield _misfit(series, np.vstack([line, cosines(line, waves)]), []) + waves * PRICE * k
        yield searched[0][0]
        # Stretches that are out of step follow a slow wave as well, but no jumps.
        yield from (cost(range(each // 2, n, each))[0] for each in lengths)
        # A large shock to a persistent series is no new level.
        price = best - _misfit(series, line[None], starts)
        yield _misfit(series, line[None], [], skipped=starts) + price

    return starts if all(best < rival - MARGIN for rival in rivals()) else []


def _splits(series: Floats, most: int) -> Iterator[int]:
    """Binary segmentation: the rows at which to split, the most useful first."""
    sums = np.hstack([np.zeros((len(series), 1)), series.cumsum(1)])
    waiting: list[tuple[float, int, int, int]] = []

    def offer(start: int, stop: int) -> None:
        if len(at := np.arange(start + SHORTEST, stop - SHORTEST + 1)):
            share = (at - start) / (stop - start)
            bridge = sums[:, at] - sums[:, [start]] * (1 - share) - sums[:, [stop]] * share
            gains = (bridge**2).sum(0) / (share * (stop - at))
            heapq.heappush(waiting, (-gains.max(), int(at[gains.argmax()]), start, stop))

    offer(0, series.shape[1])
    for _ in range(most):
        if not waiting:
            return
        _, split, start, stop = heapq.heappop(waiting)
        yield split
        offer(start, split)
        offer(split, stop)


def _misfit(
    series: Floats, curves: Floats, starts: Sequence[int], skipped: Sequence[int] = ()
) -> float:
    """Minus twice the log likelihood of AR(1) noise about `curves` and a level for each stretch.

    The shocks at the `skipped` rows are fitted exactly.
    """
    k, n = series.shape
    edges = [0, *starts]
    lengths, both = np.diff([*edges, n]), np.vstack([series, curves])
    both -= (np.add.reduceat(both, edges, axis=1) / lengths).repeat(lengths, axis=1)
    noise = without(both[:k], orthonormal(both[k:]))
    now, before = (
        np.delete(each, np.array(skipped, int) - 1, 1) for each in (noise[:, 1:], noise[:, :-1])
    )
    shocks = now - before * ((now * before).sum(1) / ((before**2).sum(1) + 1e-9))[:, None]
    covariance = shocks @ shocks.T / (n - len(starts) - len(skipped) - len(curves))
    return float(n * np.linalg.slogdet(covariance + 1e-9 * np.eye(k))[1])
