"""Clean columns: what the input layer hands to the numerical modules."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Kind = Literal["numeric", "ordered", "categorical"]

# Up to this many distinct values are further apart on [0, 1] than a usual bandwidth.
DISCRETE_VALUES = 10


@dataclass(frozen=True, eq=False)
class Column:
    """One variable.

    `values` has shape (n,) and may share memory with the caller's data, so it is never written
    to. It holds numbers in the caller's units or, when there are `levels`, positions in them.
    In a `Sample` the values are finite and every level occurs.
    """

    name: str
    kind: Kind
    values: Floats
    levels: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Sample:
    """The complete rows of X, Y and Z, with Z free of constant and collinear columns."""

    x: tuple[Column, ...]
    y: tuple[Column, ...]
    z: tuple[Column, ...]
    n_dropped: int = 0
    notes: tuple[str, ...] = ()

    @property
    def nobs(self) -> int:
        return len(self.x[0].values)


def has_at_most(values: Floats, count: int) -> bool:
    """Whether there are at most `count` distinct values. The first rows usually settle it."""
    return all(len(np.unique(part)) <= count for part in (values[: 10 * count], values))


def is_discrete(column: Column) -> bool:
    """Whether rows are matched exactly on this column: categories, or a few repeated values."""
    if column.kind == "categorical":
        return True
    return has_at_most(column.values, min(DISCRETE_VALUES, len(column.values) // 2))
