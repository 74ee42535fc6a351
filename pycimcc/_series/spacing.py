"""From dates to whole steps: months differ in length, clocks change, and markets close."""

from __future__ import annotations

import numpy as np

from pycimcc._base.columns import Floats, Indices
from pycimcc._input.vectors import LARGEST_EXACT_INTEGER

# An interval may be this far from a whole number of steps. February is a tenth short.
SLACK = 0.25
# Longer intervals than so many steps are gaps, whatever their exact length.
EXACT_STEPS = 3
# The times are evenly spaced if this share of the intervals is one step.
SINGLE_STEPS = 1 / 3
# A day of the week is no part of the calendar if it never occurs in so many days.
WEEKS_SEEN = 21


def count_steps(times: Floats, same_unit: np.ndarray, *, dated: bool) -> Indices | None:
    """The steps (n,) since the first of `times` (n,), or None if they are unevenly spaced.

    The times rise wherever `same_unit` (n - 1,) holds. If `dated`, they are in days.
    """
    intervals = np.diff(times)[same_unit]
    if not len(intervals):
        return np.zeros(len(times), np.intp)
    single = intervals < (1 + 2 * SLACK) * intervals.min()
    step = intervals[single].mean()
    multiples = intervals / step
    off = (np.abs(multiples - np.round(multiples)) > SLACK) & (multiples < EXACT_STEPS)
    if off.any() or single.mean() < SINGLE_STEPS or np.ptp(times) / step > LARGEST_EXACT_INTEGER:
        return None
    # Each unit is counted from its own start, as units need not share their dates.
    strides = np.zeros(len(times))
    strides[1:][same_unit] = np.round(multiples)
    starts = np.maximum.accumulate(np.arange(len(times)) * (strides == 0))
    total = strides.cumsum()
    steps = (total - total[starts] + np.round((times[starts] - times.min()) / step)).astype(np.intp)
    return _working_days(steps) if dated and abs(step - 1) < 1 / 24 else steps


def _working_days(days: Indices) -> Indices:
    """Count only the days of the week that occur, so that Monday follows Friday."""
    if days.max() < WEEKS_SEEN:
        return days
    weeks, weekdays = np.divmod(days, 7)
    place = np.cumsum(np.bincount(weekdays, minlength=7) > 0)
    return np.asarray(weeks * place[-1] + place[weekdays] - 1)
