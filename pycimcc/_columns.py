"""Clean columns: what the input layer hands to the numerical modules."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Kind = Literal["numeric", "ordered", "categorical"]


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
