"""Reasons to distrust a test on series that putting time, seasons and units into Z leaves open."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from pycimcc._base.columns import Column, Floats, Indices
from pycimcc._mcc.pair import Pair
from pycimcc._series.jumps import find_jumps
from pycimcc._series.linear import Adjuster, centred, orthonormal, scores, without
from pycimcc._series.plan import Plan
from pycimcc._series.seasons import phases
from pycimcc._series.timeline import Timeline

# Dickey and Fuller's n (1 - r) stays below these for 4 in 5 random walks about their mean, and for
# 99 in 100 about a line.
WANDERS, WANDERS_ABOUT_LINE = 8, 29.5
# The older past of the effect is summed up by its means over so many further lags.
OLDER = 1, 3, 12
# A bias of fewer standard errors than this leaves a level of 5% below 8%.
HARMLESS = 0.5
# Only a link with a smaller p-value than this needs explaining, and only such a memory explains.
LINK_PVALUE, MEMORY_PVALUE = 0.1, 0.01


def wandering(column: Column, timeline: Timeline) -> Iterator[str]:
    """A series that returns neither to its mean nor to a line."""
    values = column.values
    if column.kind != "numeric" or not (reach := np.nanmax(values) - np.nanmin(values)) > 0:
        return
    ticks = np.where(np.isnan(values), np.nan, timeline.ticks)
    values, ticks = centred(np.array([values / reach, ticks]), timeline.units)
    about_line = values - ticks * np.nansum(values * ticks) / max(np.nansum(ticks**2), 1)
    if not np.isnan(values + timeline.lag(values, 1)).all() and all(
        np.nansum((each - timeline.lag(each, 1)) ** 2) < 2 * bound * np.nanvar(each)
        for each, bound in ((values, WANDERS), (about_line, WANDERS_ABOUT_LINE))
    ):
        yield (
            f"{column.name!r} wanders like a random walk or a curved trend, and the test needs "
            "series that return to their mean. Take differences."
        )


def jumping(plan: Plan) -> Iterator[str]:
    """Levels that jump again and again, which no curve in time follows."""
    timeline, columns = plan.timeline, (*plan.causes, *plan.effects)
    series = np.vstack([scores(column) for column in columns])
    rows = np.flatnonzero(~np.isnan(series).any(0))
    series, adjusted = series[:, rows], Adjuster(timeline, [timeline.clock], rows)
    for period in plan.tuning["season"]:
        # A trend would leave its sawtooth in the seasonal means, and a staircase in the rest.
        level = adjusted(series)
        series = series - level + centred(level, phases(timeline.ticks[rows], period))
    if starts := find_jumps(series):
        first = np.arange(timeline.n + timeline.unplaced)[timeline.order][rows[starts[:3]]]
        yield (
            f"The series jump between levels at least {len(starts)} times, first after "
            f"{', '.join(map(str, first))} rows, as when several units are stacked. A level that "
            "they share passes for causality. Label the units, or the stretches between the "
            "jumps, and pass them as groups=."
        )


def finding_doubts(plan: Plan, pair: Pair, rows: Indices) -> Iterator[str]:
    """Biases that could have made a small p-value. `rows` are those of the sample."""
    effects = ", ".join(repr(column.name) for column in plan.effects)
    if _owed_to_memory(plan, pair, rows):
        yield (
            f"Values of {effects} from before lag {plan.depth} still predict it, and explain much "
            "of what the cause seems to add, so the p-value may be too small. Use more lags, or "
            'lags="auto".'
        )
    if plan.timeline.n_units > 1 and _owed_to_hindsight(pair, plan.timeline.units[rows]):
        yield (
            f"The cause moves with earlier shocks to {effects}, and those are part of each unit's "
            "mean. In units this short that makes much of the finding (Nickell's bias), so the "
            "p-value may be too small. Use longer series, or a dynamic panel model such as "
            "Arellano and Bond's."
        )


def _owed_to_memory(plan: Plan, pair: Pair, rows: Indices) -> bool:
    """Whether the effect's older past predicts it beside the cause, and accounts for their link."""
    timeline, lags = plan.timeline, plan.depth
    adjusted = Adjuster(timeline, plan.context, rows)
    own = centred(np.vstack([scores(column) for column in plan.effects]), timeline.units)
    given = centred(np.vstack([own, *map(scores, plan.others)]), timeline.units)
    for block, form in (("trend", np.positive), ("spread", np.abs)):
        a, b = (fit.block(block).astype(float) for fit in (pair.x, pair.y))
        if not (len(a) and len(b)):
            continue
        recent = np.vstack([form(given[:, rows - lag]) for lag in range(1, lags + 1)])
        older = _older_means(centred(form(own), timeline.units), timeline, lags)[:, rows]
        older = without(adjusted(older), orthonormal(adjusted(recent)))
        cause = orthonormal(a)
        memory = _chi_square(orthonormal(without(older, cause)), without(b, cause))
        bias = (a - without(a, orthonormal(older))) @ b.T
        if memory < MEMORY_PVALUE and _accounts_for(bias, a, b):
            return True
    return False


def _older_means(values: Floats, timeline: Timeline, lags: int) -> Floats:
    """Sums (3 k, n) of centred `values` (k, n) before the last `lags`. Missing ones count as 0."""
    total, sums = np.zeros(values.shape), []
    for further in range(1, OLDER[-1] + 1):
        total = total + np.nan_to_num(timeline.lag(values, lags + further))
        if further in OLDER:
            sums.append(total)
    return np.vstack(sums)


def _owed_to_hindsight(pair: Pair, units: Indices) -> bool:
    """Whether removing the units' means, which hold the future too, accounts for the link.

    The bias is minus the sum of all products of the cause with earlier shocks to the effect, over
    the unit's length. Products with later shocks have mean zero, and cancel what centring adds.
    """
    a, b = (centred(fit.block("trend"), units) for fit in (pair.x, pair.y))
    earlier_less_later = 2 * b.cumsum(1) - b  # Each unit sums to zero, so the sum starts afresh.
    return _accounts_for(-(a / np.bincount(units)[units]) @ earlier_less_later.T, a, b)


def _chi_square(a: Floats, b: Floats) -> float:
    """The p-value of the sums of products of `a` (j, m), which is orthogonal, and `b` (k, m)."""
    squares = (a @ b.T) ** 2 / (a**2 @ (b**2).T + 1e-300)
    return float(chdtrc(squares.size, squares.sum())) if squares.size else 1.0


def _accounts_for(bias: Floats, a: Floats, b: Floats) -> bool:
    """Whether the sums (j, k) of products of `a` and `b` stand out, and half is their `bias`."""
    errors = np.sqrt(a**2 @ (b**2).T + 1e-300)
    found, bias = a @ b.T / errors, bias / errors
    halved = ((found - bias) ** 2).sum() < (found**2).sum() / 2
    return bool(halved and np.linalg.norm(bias) > HARMLESS and _chi_square(a, b) < LINK_PVALUE)
