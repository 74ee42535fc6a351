"""The rows in time order, unit by unit, and which of them follow each other."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from pycimcc._base.columns import Column, Floats, Indices
from pycimcc._base.errors import InputError
from pycimcc._input.vectors import DateColumn, format_date
from pycimcc._series.spacing import count_steps

AS_THEY_COME = "To take the rows as they come, pass time=False."


@dataclass(frozen=True, eq=False)
class Timeline:
    """The n rows `order` of the caller's, sorted by unit and then by time.

    `units` (n,) numbers their units from 0, and `ticks` (n,) counts steps of time from the first
    date of all. `clock` holds the times as the caller knows them, and `groups` the units' labels.
    `unplaced` rows were left out for lack of a time or a unit.
    """

    order: Indices | slice
    units: Indices
    ticks: Indices
    clock: Column
    groups: Column | None = None
    unplaced: int = 0
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()

    @property
    def n(self) -> int:
        return len(self.ticks)

    @property
    def n_units(self) -> int:
        return int(self.units[-1]) + 1

    @property
    def shortness(self) -> float:
        """The units' number over their length: about the false chi-square of a lag once their
        means are taken out (Nickell's bias).
        """
        return self.n_units**2 / self.n

    @cached_property
    def span(self) -> int:
        """The number of steps from the first date to the last, both included."""
        return int(self.ticks.max()) + 1

    @cached_property
    def age(self) -> Indices:
        """The steps (n,) since the first row of the unit."""
        return self.ticks - self.ticks[self.units.searchsorted(range(self.n_units))][self.units]

    @cached_property
    def run(self) -> Indices:
        """How many rows lead up to each row (n,), in its unit and without a gap."""
        positions = np.arange(self.n)
        follows = (np.diff(self.ticks, prepend=0) == 1) & (np.diff(self.units, prepend=-1) == 0)
        return positions - np.maximum.accumulate(np.where(follows, 0, positions))

    def arrange(self, column: Column) -> Column:
        """One of the caller's columns in this order."""
        return replace(column, values=column.values[self.order])

    def lag(self, values: Floats, steps: int) -> Floats:
        """`values` (..., n) so many steps earlier: NaN where that would cross a unit or a gap."""
        return np.where(self.run >= steps, np.roll(values, steps, -1), np.nan)


def lay_out(n: int, time: Column | None, groups: Column | None, missing: str) -> Timeline:
    """Place `n` rows. Without `time`, the rows of each unit are taken as they come."""
    if time is None and groups is None:
        ticks = np.arange(n)
        return Timeline(slice(None), np.zeros(n, np.intp), ticks, _counting(ticks))
    placed = _placed(n, {"time": time, "groups": groups}, missing)
    # A row without a label is a gap in the unit before it.
    labels = pd.Series(np.zeros(n) if groups is None else groups.values).ffill().fillna(-1)
    times = np.asarray(labels.groupby(labels).cumcount() if time is None else time.values, float)
    order = placed[np.lexsort((times[placed], labels.to_numpy()[placed]))]
    units, times = pd.factorize(labels.to_numpy()[order])[0], times[order]
    groups = groups and replace(groups, values=groups.values[order])
    if time is None:
        ticks = times.astype(np.intp)
        return Timeline(order, units, ticks, _counting(ticks), groups, n - len(order))

    clock, same_unit = replace(time, values=times), np.diff(units) == 0
    _refuse_repeats(clock, groups, same_unit)
    notes, doubts = [], []
    if (np.diff(order)[same_unit] < 0).any():
        notes.append(f"The rows were sorted by {time.name!r}.")
    steps = count_steps(times, same_unit, dated=isinstance(time, DateColumn))
    if steps is None:
        steps = np.arange(len(units)) - units.searchsorted(units)
        doubts.append(
            f"The times in {time.name!r} are unevenly spaced, so a lag is the row before, however "
            f"long ago. Resample the series to one frequency. {AS_THEY_COME}"
        )
    elif len(gaps := np.flatnonzero((np.diff(steps) > 1) & same_unit)):
        notes.append(
            f"{time.name!r} has {len(gaps):,} gap{'s' * (len(gaps) > 1)}, the first after "
            f"{_written(clock, gaps[0])}, and no lag crosses a gap. {AS_THEY_COME}"
        )
    return Timeline(order, units, steps, clock, groups, n - len(order), (*notes,), (*doubts,))


def _counting(ticks: Indices) -> Column:
    return Column("time", "numeric", ticks.astype(float) + 1)


def _placed(n: int, options: dict[str, Column | None], missing: str) -> Indices:
    """The rows that have a time and a unit."""
    known = np.ones(n, bool)
    for option, column in options.items():
        if column is None:
            continue
        if len(column.values) != n:
            raise InputError(
                f"The lengths differ: the series have {n:,} rows and {option} has "
                f"{len(column.values):,}. Pass one value for each row."
            )
        known &= ~np.isnan(column.values)
        if not known.any() or (missing == "raise" and not known.all()):
            raise InputError(
                f"Values are missing in {column.name!r}: {n - known.sum():,}. Fill them in"
                + (', or pass missing="drop" to leave those rows out.' if known.any() else ".")
            )
    return np.flatnonzero(known)


def _refuse_repeats(clock: Column, groups: Column | None, same_unit: np.ndarray) -> None:
    if not len(repeats := np.flatnonzero((np.diff(clock.values) == 0) & same_unit)):
        return
    if groups is None:
        where, remedy = "", "If the rows stack several units, pass their labels as groups=. Or k"
    else:
        where, remedy = f" in the unit {groups.levels[int(groups.values[repeats[0]])]!r}", "K"
    raise InputError(
        f"{clock.name!r} repeats {_written(clock, repeats[0])}{where}, so the rows have no order "
        f"in time. {remedy}eep one row for each time. {AS_THEY_COME}"
    )


def _written(clock: Column, row: int) -> str:
    value = clock.values[row]
    return format_date(value) if isinstance(clock, DateColumn) else f"{value:.10g}"
