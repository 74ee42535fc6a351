"""Columns of X or Y that are constant, or an exact function of Z, and so carry no evidence."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from pycimcc._base.columns import DISCRETE_VALUES, Column, Floats, Sample, has_at_most
from pycimcc._input.redundancy import SCREEN_ROWS, drop_redundant, is_constant


def determined_by(
    column: Column, z: tuple[Column, ...], sample: Sample | None = None
) -> str | None:
    """How Z fixes the column, as a clause such as "constant", or None if it does not.

    The `sample` tells copies of a row from rows that differ elsewhere, and gives their counts.
    """
    if is_constant(column):
        return "constant"
    twin = replace(column)  # Columns compare by identity, and Z may hold this very one.
    if twin not in drop_redundant([*z, twin], sample.rows.total if sample else None)[0]:
        return "fitted exactly by Z"
    for other in z:
        if other.kind != "categorical" and _is_monotone(column.values, other.values):
            return f"a function of {other.name!r}"
    discrete = [
        other.values
        for other in z
        if other.kind == "categorical" or has_at_most(other.values, DISCRETE_VALUES)
    ]
    rest = [c.values for c in (*sample.x, *sample.y, *z)] if sample else []
    fixed = _is_fixed(column.values, discrete, rest or [np.arange(len(column.values), dtype=float)])
    return "fixed by the discrete columns of Z" if fixed else None


def without_determined(
    sample: Sample, judge: Callable[[Column, tuple[Column, ...]], str | None] | None = None
) -> tuple[Sample, str | None]:
    """Drop such columns. If that empties X or Y, return the sample as it is, and the reason."""
    judge = judge or partial(determined_by, sample=sample)
    sides, notes = [], list(sample.notes)
    for role, columns in (("X", sample.x), ("Y", sample.y)):
        reasons = {column: why for column in columns if (why := judge(column, sample.z))}
        if len(reasons) == len(columns):
            return sample, "; ".join(f"{c.name!r} is {why}" for c, why in reasons.items())
        notes += [f"Dropped {c.name!r} from {role}: it is {why}." for c, why in reasons.items()]
        sides.append(tuple(column for column in columns if column not in reasons))
    return replace(sample, x=sides[0], y=sides[1], notes=tuple(notes)), None


def _is_monotone(values: Floats, of: Floats) -> bool:
    """Whether `values` only rise or only fall with `of`, and are equal where it is tied."""
    for rows in (slice(SCREEN_ROWS), slice(None)):
        order = np.argsort(of[rows])
        steps = np.diff(values[rows][order])
        if steps.min() < 0 < steps.max() or steps[np.diff(of[rows][order]) == 0].any():
            return False
    return True


def _is_fixed(values: Floats, discrete: list[Floats], rest: list[Floats]) -> bool:
    """Whether rows that agree on the `discrete` columns agree on `values`.

    A row that is alone in its stratum proves nothing, nor do its copies. So most of the rows that
    differ in the `rest` must share a stratum.
    """
    if not discrete:
        return False
    order = np.lexsort([*rest, *discrete])
    same_stratum = ~np.diff(np.array(discrete)[:, order]).any(axis=0)
    if np.diff(values[order])[same_stratum].any():
        return False
    distinct = np.r_[True, ~same_stratum | np.diff(np.array(rest)[:, order]).any(axis=0)]
    sizes = np.bincount(np.cumsum(np.r_[False, ~same_stratum])[distinct])
    return bool(2 * sizes[sizes > 1].sum() > sizes.sum())
