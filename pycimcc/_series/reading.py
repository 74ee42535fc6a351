"""The options that place the rows: `time`, `groups` and `weights`, and the index of a frame."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pycimcc._base.columns import Column
from pycimcc._base.errors import InputError
from pycimcc._input import read_variables
from pycimcc._input.tables import Table
from pycimcc._input.vectors import DateColumn, read_vector
from pycimcc._series.timeline import AS_THEY_COME, Timeline, lay_out

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([T ].*)?)?")
_TIME_TYPES = {"datetime64", "datetime", "date", "period", "timedelta64", "timedelta"}


def refuse_weights(groups: Any, freq_weights: Any, weights: Any) -> None:
    """Raise unless the weights, if any, are sampling weights of a panel."""
    if freq_weights is not None:
        raise InputError(
            "freq_weights has no meaning for series: each row is one time, and cannot stand for "
            "several. Leave it out. For a panel of sampled units, pass groups= and weights=."
        )
    if weights is not None and groups is None:
        raise InputError(
            "weights needs groups= here: units are sampled, and the times of one series are not. "
            "Leave it out, or pass the labels of the units. Unequal variances need no weights."
        )


@dataclass(frozen=True)
class Source:
    """Where times and labels may be found: the `table` of `data`, and a pandas `index`."""

    table: Table | None
    index: pd.Index | None

    @classmethod
    def of(cls, table: Table | None, *values: Any) -> Source:
        """The index is that of the first pandas object among the `values`."""
        return cls(table, next(_indexes(values), None))

    def named(self, option: Any) -> Any:
        """The level of the index that `option` names, if no column has that name."""
        is_column = self.table is not None and isinstance(option, str) and option in self.table
        if isinstance(option, str) and not is_column and self.index is not None:
            return self.index.get_level_values(option) if option in self.index.names else option
        return option


@dataclass(frozen=True)
class Times:
    """The `column` of times, if there is one. A `guessed` one was only the frame's sole date.

    An `indexed` one is sorted, but if it repeats without groups it too is only warned of.
    """

    column: Column | None = None
    guessed: bool = False
    indexed: bool = False

    def timeline(self, n: int, groups: Column | None, missing: str) -> Timeline:
        if self.column is None:
            return lay_out(n, None, groups, missing)
        repeats = (
            self.indexed and groups is None and (np.diff(np.sort(self.column.values)) == 0).any()
        )
        if not repeats and (not self.guessed or _runs_one_way(self.column, groups)):
            return lay_out(n, self.column, groups, missing)
        doubt = (
            f"The dates in {self.column.name!r} repeat or are out of order, and the rows were "
            "taken as they come. If these are the times of the series, pass them as time=, and the "
            f"labels of stacked units as groups=. {AS_THEY_COME}"
        )
        return replace(lay_out(n, None, groups, missing), doubts=(doubt,))


def read_times(time: Any, source: Source, data: Any) -> Times:
    """The option `time`, or else the dates in the index, or else the only column of dates."""
    if time is False:
        return Times()
    if time is not None:
        times = Times(_read_time(source.named(time), source))
    elif len(levels := list(_dated_levels(source.index))) == 1:
        return Times(levels[0], indexed=True)
    elif source.table is not None and len(labels := date_labels(data, source.table)) == 1:
        times = Times(source.table.column(labels[0]), guessed=True)
    else:
        return Times()
    if source.table is not None and times.column is not None:
        source.table.set_aside.add(times.column.name)
    return times


def date_labels(data: Any, table: Table) -> list[Any]:
    """The labels of the columns that hold dates."""
    if isinstance(data, np.ndarray) and data.dtype.names is None:
        return []
    return [label for label in table.labels if _holds_dates(data, label)]


def _holds_dates(data: Any, label: Any) -> bool:
    try:
        vector = data[label]
        first = vector if isinstance(vector, Column) else read_vector(vector[:1], "")
    except (TypeError, ValueError, IndexError):
        return False  # A column that cannot be read matters only to the tests that use it.
    return isinstance(first, DateColumn)


def _read_time(time: Any, source: Source) -> Column:
    if time is True:
        raise InputError("time must be a column name, a vector or False, not True.")
    index = source.index
    if isinstance(time, pd.Series) and index is not None and not time.index.equals(index):
        raise InputError(
            "The indexes of time and of the series disagree, so their rows may not match. "
            "Align them, or pass .to_numpy() to match by position."
        )
    table = source.table if pd.api.types.is_scalar(time) else None
    columns = read_variables(time, time, data=table, roles=("time", "time", "time"))[0]
    if len(columns) != 1 or columns[0].kind == "categorical":
        raise InputError(
            "time must be one column of dates or numbers. Convert text or categories, for "
            "example with pandas.to_datetime, or in R with as.Date()."
        )
    return columns[0]


def _indexes(values: Sequence[Any]) -> Iterator[pd.Index]:
    for value in values:
        if isinstance(value, pd.Series | pd.DataFrame):
            yield value.index
        elif isinstance(value, dict):
            yield from _indexes(list(value.values()))
        elif isinstance(value, list | tuple):
            yield from _indexes(value[:1])


def _dated_levels(index: pd.Index | None) -> Iterator[Column]:
    if index is None or not len(index):
        return
    for position, name in enumerate(index.names):
        level = index.get_level_values(position)
        if isinstance(level.dtype, pd.CategoricalDtype):
            level = pd.Index(np.asarray(level))
        if isinstance(level[0], str) and _ISO_DATE.fullmatch(level[0]):
            level = pd.to_datetime(level, format="ISO8601", errors="coerce", utc=True)
        if level.inferred_type in _TIME_TYPES:
            yield read_vector(pd.Series(level), "time" if name is None else str(name))


def _runs_one_way(dates: Column, groups: Column | None) -> bool:
    known = pd.Series(dates.values).dropna()
    steps = known.diff() if groups is None else known.groupby(pd.Series(groups.values)).diff()
    return bool((steps.dropna() > 0).all() or (steps.dropna() < 0).all())
