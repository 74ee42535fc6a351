"""Weighted sums over the rows of one window, taken in blocks so that memory stays small."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from pycimcc._base.columns import Floats, Rows
from pycimcc._local.size import influence


class Window:
    """The `values` (m, n) of `rows`, in blocks that each have their `kernel` weights.

    `mass` is the sum of the kernel and row weights, and `covariance` (m, m) is taken under them.
    `concentration` is one over the effective rows. `freedom` is one less than the effective
    groups, and infinite if there are none.
    """

    def __init__(
        self, values: Floats, rows: Rows, blocks: list[slice], kernel: list[Floats]
    ) -> None:
        self._values, self._rows = values, rows
        if rows.weights is not None:
            kernel = [each * rows.weights[part] for part, each in zip(blocks, kernel, strict=True)]
        self.mass = float(sum(each.sum() for each in kernel))
        self._parts = [
            (part, w / (self.mass or 1.0)) for part, w in zip(blocks, kernel, strict=True)
        ]
        self._mean = np.sum([values[:, part] @ w for part, w in self._parts], axis=0)[:, None]
        self.covariance = np.zeros((len(values), len(values)))
        for part, share in self._parts:
            centred = values[:, part] - self._mean
            self.covariance += (centred * share) @ centred.T
        self.concentration = sum(self._square(share, part) for part, share in self._parts)
        self.freedom = np.inf
        if rows.groups is not None:
            groups = self._group_square(iter(self._parts))
            self.freedom = 1 / groups - 1 if groups else 0.0

    def pair(self, weights: Floats) -> Iterator[tuple[slice, Floats, Floats]]:
        """For each block: its rows, their shares, and f and g, of which `weights` is (2, k)."""
        k = weights.shape[1]
        for part, share in self._parts:
            yield part, share, weights @ self._values[:k, part] - weights @ self._mean[:k]

    def variance(self, weights: Floats, rho: float) -> float:
        """The sandwich variance of the correlation `rho` of the standardised pair of functions."""
        terms = ((part, w * influence(f, g, rho)) for part, w, (f, g) in self.pair(weights))
        if self._rows.groups is None:
            return sum(self._square(each, part) for part, each in terms)
        return self._group_square(terms) * (1 + 1 / max(self.freedom, 1))

    def _square(self, terms: Floats, part: slice) -> float:
        """The sum of the squares of weighted terms, with each count split into its rows."""
        counts = self._rows.weights if self._rows.counted else None
        return float(terms @ (terms if counts is None else terms / counts[part]))

    def _group_square(self, terms: Iterator[tuple[slice, Floats]]) -> float:
        groups, count = self._rows.groups, self._rows.n_groups or 0
        assert groups is not None
        sums = sum(np.bincount(groups[part], each, count) for part, each in terms)
        return float(np.square(sums).sum())
