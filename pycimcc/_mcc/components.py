"""The components of the test: sums of products of residual scores, in windows along Z.

Under the null hypothesis each product has mean zero given all of Z. A component is the squared
length of a vector of such sums, and its law follows from their covariance.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

import numpy as np

from pycimcc._base.columns import Floats

Kind = Literal["trend", "spread", "other"]

# Products with a smaller mean square than this are rounding error: X and Y never vary together.
EMPTY = 1e-12


class Component(NamedTuple):
    """What a component looks at: a block of X, a block of Y, and windows.

    The windows lie along `axes`, and resolve `waves` half-waves.
    """

    x: str
    y: str
    kind: Kind
    axes: tuple[int, ...] = ()
    waves: int = 0


class Moments(NamedTuple):
    """For G components with sums t and covariance S of the products p_i, each (G,):

    `square` |t|^2; `trace`, `trace2`, `trace3` of S, S^2, S^3; `fourth` sum |p_i|^4; `expected`
    the trace if X and Y are independent with their fitted variances; `leading` the share of
    `square` that the best single pair of functions carries; `weight` the prior weight.
    """

    square: Floats
    trace: Floats
    trace2: Floats
    trace3: Floats
    fourth: Floats
    expected: Floats
    leading: Floats
    weight: Floats


# Some components, and their `Moments` as the rows of a table (8, G).
Part = tuple[list[Component], Floats]


def gather(parts: list[Part], n: int) -> tuple[list[Component], Moments]:
    """The components of all `parts`, of which the very first is the simplest."""
    components = [component for names, _ in parts for component in names]
    table = np.concatenate([table for _, table in parts], axis=1)
    if (empty := table[1] < EMPTY * n).any():
        table[:-1, empty] = [[0], [1], [1], [1], [0], [1], [1]]
    # The weight of components that the data do not allow goes to the simplest.
    table[-1, 0] += 1 - table[-1].sum()
    return components, Moments(*table)
